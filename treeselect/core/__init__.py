"""What every other package shares. Private."""
