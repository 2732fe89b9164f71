"""Rank genomes by fitness from the shape of their genealogy."""
