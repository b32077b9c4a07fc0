"""The algorithms, their registry, and the functions that run and score them."""
