"""`optimize`: the search core, open to the caller's own objective."""
