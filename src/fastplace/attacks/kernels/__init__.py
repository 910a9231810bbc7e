"""The compiled parts of the attacker's solvers."""
