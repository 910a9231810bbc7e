"""Max-min placement against every attack of a size, or against a list."""
