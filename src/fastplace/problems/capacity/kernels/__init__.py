"""The compiled search and bound for capacitated placement."""
