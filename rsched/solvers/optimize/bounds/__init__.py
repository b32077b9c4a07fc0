"""Proving that no assignment is better: the LP, the Lagrangian relaxation, and a tree on it."""
