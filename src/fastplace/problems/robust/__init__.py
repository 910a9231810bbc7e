"""Robust placement (Santos, de Sousa and Mas Machuca)."""
