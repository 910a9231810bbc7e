"""Limits on input. They lie far above real use, and stop a hostile file early."""

from fastplace.errors import InputError

MAX_BYTES = 256 * 2**20  # also after unpacking
MAX_DEPTH = 100
MAX_NODES = 2_000_000
MAX_LINKS = 10_000_000
MAX_COLUMNS = 10_000
MAX_CELLS = 30_000_000  # of a worksheet
MAX_SPARSE_CELLS = 2_000_000  # of a worksheet that is nearly empty:
MAX_CELLS_PER_FILLED = 50  # one with more than this many cells for each that is filled
MAX_OBJECTS = 13_000_000  # in JSON
MAX_AMOUNT = 1e15  # keeps sums and products of weights and lengths finite


def within(count: int, limit: int, what: str, source: str) -> None:
    if count > limit:
        raise InputError(f"{source}: more than {limit:,} {what}, which is the limit")
