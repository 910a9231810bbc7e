"""One folder for each problem. `registry` says what a folder holds."""
