"""What a map of a result shows, and the picture of it."""
