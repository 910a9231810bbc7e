"""The frontier sweep, and the search for its order."""
