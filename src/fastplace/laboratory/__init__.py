"""The ILPs as objects that a caller can change."""
