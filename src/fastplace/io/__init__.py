"""Reading networks, node tables and lists of node sets."""

from fastplace.io.reading import Source, as_network, read

__all__ = ["Source", "as_network", "read"]
