"""The failure model: what an attack may take, who survives it, and the worst attack."""
