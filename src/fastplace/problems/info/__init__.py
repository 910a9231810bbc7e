"""What a network holds."""
