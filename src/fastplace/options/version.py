"""The version of fastplace, which each result names."""

__version__ = "0.1.0"
