"""What can be changed about the built-in solver, by `--option` or a config's `options`."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from rsched.errors import InputError, quote, suggest

log = logging.getLogger(__name__)

_LEAST_SHARE, _MOST_SHARE = 0.001, 1000


@dataclass(frozen=True)
class Parameters:
    """A switch for each method, and the shares of the work. docs/algorithms.md describes the methods.

    Attributes
    ----------
    proof_share, dive_share
        The work on branch and bound, and that on dives, as a multiple of that on annealing.
    """

    branch_and_bound: bool = True
    dives: bool = True
    groups: bool = True
    core: bool = True
    cardinality_rows: bool = True
    ejection_chains: bool = True
    splits: bool = True
    levelling: bool = True
    squeezing: bool = True
    proof_share: float = 3.0
    dive_share: float = 8.0

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.type is bool:
                if not isinstance(value, bool):
                    raise InputError(f"{field.name} is true or false, and not {quote(value)}")
            elif not _is_share(value):
                raise InputError(f"{field.name} is a number from {_LEAST_SHARE} to {_MOST_SHARE}, not {quote(value)}")
        if not (self.levelling or self.squeezing):
            raise InputError("annealing needs a cooling schedule, so levelling and squeezing cannot both be false")

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Parameters":
        """The defaults, with these changed."""
        for name in options:
            if name not in NAMES:
                raise InputError(f"the solver has no option {quote(name)}{suggest(name, NAMES)}")
        return cls(**options)

    @classmethod
    def among(cls, options: Mapping[str, Any]) -> "Parameters":
        """As `of`, but other names only get a note: a plugin may hand its own options on to the solver."""
        for name in options.keys() - NAMES:
            log.warning("The solver has no option %s%s", quote(name), suggest(name, NAMES))
        return cls(**{name: value for name, value in options.items() if name in NAMES})


NAMES = tuple(field.name for field in fields(Parameters))


def _is_share(value: Any) -> bool:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return is_number and _LEAST_SHARE <= value <= _MOST_SHARE


DEFAULTS = Parameters()
