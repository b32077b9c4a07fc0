"""Exact conversion between decimal numbers and integer ticks."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from rsched.limits import MAX_TIME

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

MICRO = 10**6
# Above any time of a valid instance, with room to add one without overflow. It never leaves an algorithm.
NEVER = 2**62


def to_millionths(number: Decimal) -> tuple[int, bool]:
    """The number in millionths, and whether that took rounding. A ValueError gives the cause of a refusal."""
    if not number.is_finite():
        raise ValueError("is not a finite number")
    if number < 0:
        raise ValueError("is negative")
    if number > MAX_TIME:
        raise ValueError(f"is above the limit of {MAX_TIME:.0e}")
    rounded = round(number, 6)
    return int(rounded.scaleb(6)), rounded != number


def plain(value: Fraction | float) -> float:
    """An int where the value is whole, so that it prints without '.0', and else a float."""
    return int(value) if value == int(value) else float(value)


def decimal_text(value: Fraction | float) -> str:
    """The value with up to six decimals, and no exponent or trailing zeros."""
    millionths = round(Fraction(value) * MICRO)
    whole, part = divmod(abs(millionths), MICRO)
    return f"{'-' if millionths < 0 else ''}{whole}.{part:06d}".rstrip("0").rstrip(".")
