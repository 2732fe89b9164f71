"""Forward simulation of an asexual population under selection. Private."""
