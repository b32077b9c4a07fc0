"""Speed, memory and quality, measured against the targets and beside the peers. Run it with `make bench`."""
