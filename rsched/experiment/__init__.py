"""Configs, datasets, the grid runner and the result store."""
