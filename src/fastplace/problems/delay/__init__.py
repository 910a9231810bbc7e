"""Delay-bounded and robust placement (Santos, de Sousa and Mas Machuca)."""
