"""The placements within delay bounds (Santos, de Sousa and Mas Machuca)."""
