"""The trade-off between survivors and delay."""
