"""The choices that settle what a file leaves open."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass

from rsched.errors import InputError, quote, suggest
from rsched.model.clock import UNIT_SECONDS

CHOICES = {"unit": tuple(UNIT_SECONDS), "decimal": ("point", "comma"), "date_order": ("dmy", "mdy")}


@dataclass(frozen=True)
class ReadOptions:
    """See `rsched.read`. Each is also a command-line option, and a key of a config's `read`."""

    machines: Sequence[str] | None = None
    ignore: Sequence[str] = ()
    unit: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                raise InputError(f"unknown {name} {quote(value)}{suggest(value, choices)}")
        for name in ("machines", "ignore"):
            if isinstance(getattr(self, name), str):
                object.__setattr__(self, name, [getattr(self, name)])
        if self.encoding:
            try:
                b" ".decode(codecs.lookup(self.encoding).name, "ignore")
            except (LookupError, UnicodeError):
                raise InputError(f"unknown encoding {quote(self.encoding)}") from None
