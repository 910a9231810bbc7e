"""Search machinery that knows no particular problem."""
