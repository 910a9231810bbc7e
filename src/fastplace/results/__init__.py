"""An answer: its fields, its JSON form, and restoring it."""
