"""The small records in which a solver says what it has found out."""

from typing import Any, NamedTuple

from rsched.model.ticks import Ints, decimal_text

Proof = dict[str, Any]  # as in its file, with arrays for some lists


class Interval(NamedTuple):
    """Proven limits on a value; they are equal where it is known exactly."""

    lower: float
    upper: float

    def text(self) -> str:
        """'3', or '3 to 5'."""
        return " to ".join(dict.fromkeys(map(decimal_text, self)))


class Optima(NamedTuple):
    """Proven limits on the optimum of each job's extreme scenario, in ticks."""

    lower: Ints
    upper: Ints


class TracePoint(NamedTuple):
    """The best value and the best bound that a run had after so many seconds."""

    seconds: float
    value: float
    lower_bound: float | None
