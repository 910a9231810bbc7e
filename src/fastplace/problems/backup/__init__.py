"""Primary and backup controllers (Mycek, Pióro, Tomaszewski and de Sousa)."""
