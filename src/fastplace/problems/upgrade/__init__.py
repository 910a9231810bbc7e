"""Controller placement with availability upgrades (Santos and Gomes)."""
