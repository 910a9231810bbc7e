"""The attacker's solvers."""
