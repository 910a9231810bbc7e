"""Dismantling: the fewest removals that break a network, and its robustness curve."""
