"""What joins reading, reconstruction, ranking and shape into one call. Private."""
