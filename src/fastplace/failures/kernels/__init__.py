"""The compiled searches for attacks."""
