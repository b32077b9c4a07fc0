"""Speed, memory and quality, guarded against regressions and measured beside the peers. Run it with `make bench`."""
