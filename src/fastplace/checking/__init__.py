"""What the checkers share. Nothing here uses a kernel or a search."""
