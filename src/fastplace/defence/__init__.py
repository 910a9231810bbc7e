"""Max-min placement, for every problem that needs it."""
