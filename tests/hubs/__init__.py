"""A toy problem, for testing that a problem is one folder: the best-linked nodes."""
