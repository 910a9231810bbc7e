"""The compiled parts of dismantling."""
