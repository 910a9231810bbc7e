"""Reopening a result, and rechecking it."""
