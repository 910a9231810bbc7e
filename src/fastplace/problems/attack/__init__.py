"""Worst attacks, min-max attacks and critical nodes (papers by Tomaszewski and by Mycek)."""
