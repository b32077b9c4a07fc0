"""The search over the machines' sequences."""
