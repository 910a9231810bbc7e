"""What given attacks leave of given controllers."""
