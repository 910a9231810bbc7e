"""Many runs: grids of settings, and seeded searches side by side."""
