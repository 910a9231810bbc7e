"""Resilient capacitated placement (Tanha, Sajjadi and Pan)."""
