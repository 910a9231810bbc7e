"""One folder for each family of problems, and the parts that families share."""
