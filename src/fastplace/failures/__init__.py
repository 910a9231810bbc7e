"""The failure model: what an attack may take, and who survives it."""
