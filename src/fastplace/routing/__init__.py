"""Shortest paths and direct delays, and who serves whom."""
