"""Removing things until no component is heavier than a cap."""
