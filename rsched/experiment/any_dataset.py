"""What every kind of dataset has: a name that chooses its draws, a factor for its intervals, and any levels."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar

from rsched.errors import InputError, quote
from rsched.experiment.levels import Levels, Swept
from rsched.model.instance import Instance


@dataclass(frozen=True)
class AnyDataset(ABC):
    """A source of instances.

    Attributes
    ----------
    name
        With the seed and the replication, it chooses the draws. The levels of a sweep share it.
    widen
        Each interval is stretched from its earliest release by this factor.
    """

    is_own: ClassVar[bool] = False  # whether a user's function draws it

    name: str
    widen: Fraction = field(default=Fraction(1), kw_only=True)
    levels: Levels = field(default=(), kw_only=True)

    @property
    def label(self) -> str:
        """Its name in tables."""
        return Swept(self.name, self.levels).name() if self.levels else self.name

    @abstractmethod
    def draw(self, seed: int, replication: int, m: int, n: int) -> Instance:
        """⟨m, n⟩, before it is widened."""

    def instance(self, seed: int, replication: int, m: int, n: int) -> Instance:
        """⟨m, n⟩. A widened interval is rounded to six decimals, as any time is."""
        drawn = self.draw(seed, replication, m, n)
        if self.widen == 1:
            return drawn
        earliest = [drawn.units(ticks) for ticks in drawn.release_min]
        widths = [round(self.widen * drawn.units(ticks), 6) for ticks in drawn.release_max - drawn.release_min]
        return drawn.with_releases(earliest, [start + width for start, width in zip(earliest, widths, strict=True)])


def check_name(name: str) -> None:
    """Refuse a name that could not be part of a file's."""
    if not re.fullmatch(r"\w[\w.+-]{0,99}", name):
        raise InputError(f"a dataset's name is letters, digits and '.+-_', not {quote(name)}")
