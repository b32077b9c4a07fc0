"""The levels of a sweep, as the datasets and algorithms that it expands into carry them."""

from collections.abc import Collection
from typing import NamedTuple


class Level(NamedTuple):
    """A swept key, and one of its values as tables show it."""

    key: str
    text: str

    def __str__(self) -> str:
        return f"{self.key}={self.text}"


Levels = tuple[Level, ...]


class Swept(NamedTuple):
    """A dataset or a label, taken apart into the name that its sweep's levels share, and its own levels."""

    stem: str
    levels: Levels = ()

    def name(self, without: Collection[str] = ()) -> str:
        """As in 'DS1 (widen=2)', less the levels of some keys."""
        shown = [str(level) for level in self.levels if level.key not in without]
        return f"{self.stem} ({', '.join(shown)})" if shown else self.stem

    def level(self, key: str) -> str | None:
        """The value of a key, if it is swept."""
        return dict(self.levels).get(key)
