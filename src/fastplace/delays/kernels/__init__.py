"""The compiled measures and searches for delay."""
