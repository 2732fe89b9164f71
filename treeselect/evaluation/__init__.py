"""Rankings and trees measured against the truth. Private."""
