"""Each quantity of a placement, written once. It can be a goal, a requirement or a figure."""
