"""Placement for the least delay (Santos, de Sousa and Mas Machuca)."""
