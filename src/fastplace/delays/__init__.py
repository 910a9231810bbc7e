"""Delays: the distance matrix, bounds on it, and the placements that meet them."""
