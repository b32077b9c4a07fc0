"""From rows of cells to an instance. `choose` decides which shape a table has, and each shape has a file."""
