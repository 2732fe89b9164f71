"""Scores that rank the genomes of a tree. Private."""
