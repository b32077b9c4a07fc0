"""Random numbers that are the same on every platform and NumPy version, which NumPy's own do not promise."""

import hashlib
import json

import numpy as np
from numpy.typing import ArrayLike

from rsched.model.ticks import Floats, Ints


class Draws:
    """A SplitMix64 stream (Steele, Lea and Flood, 2014), chosen by a hash of its labels."""

    def __init__(self, *labels: str | int) -> None:
        self._origin = np.uint64(int.from_bytes(hashlib.sha256(json.dumps(labels).encode()).digest()[:8], "big"))
        self._used = 0

    def uniform(self, count: int) -> Floats:
        """Numbers in [0, 1), of 53 bits each."""
        counters = np.arange(self._used + 1, self._used + count + 1, dtype=np.uint64)
        self._used += count
        z = self._origin + counters * np.uint64(0x9E3779B97F4A7C15)
        z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        return ((z ^ (z >> np.uint64(31))) >> np.uint64(11)) / 2.0**53

    def integers(self, low: ArrayLike, high: ArrayLike, count: int) -> Ints:
        """Whole numbers from `low` to `high`, both included."""
        return low + (self.uniform(count) * (np.subtract(high, low) + 1)).astype(np.int64)
