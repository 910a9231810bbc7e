"""How often ordinary outages leave each node without control."""
