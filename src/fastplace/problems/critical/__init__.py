"""Critical nodes (Mycek, Pióro, Tomaszewski and de Sousa)."""
