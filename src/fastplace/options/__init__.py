"""What a call is asked: values as people write them, groups of options, and the question."""
