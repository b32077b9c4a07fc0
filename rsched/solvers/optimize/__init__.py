"""One solver for R|r_j|Cmax, which serves all three objectives. Its modules load Numba."""
