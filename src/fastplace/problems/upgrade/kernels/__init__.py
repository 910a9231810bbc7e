"""The compiled search for upgrade plans."""
