"""Any goal under any requirements."""
