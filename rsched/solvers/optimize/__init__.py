"""One solver for R|r_j|Cmax, which serves all three objectives. Importing its modules loads Numba."""
