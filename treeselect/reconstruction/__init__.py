"""From genotypes to a rooted tree with heights. Private."""
