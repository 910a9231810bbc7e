"""Max-min placement (Tomaszewski, Pióro and Mycek)."""
