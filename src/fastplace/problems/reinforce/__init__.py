"""What to buy so that more survives: hardened nodes or new links."""
