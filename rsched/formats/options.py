"""The options of reading a job list. Each is declared here alone, for the command line, `rsched.read` and YAML.

`rsched --help` imports this module, so it imports nothing slow.
"""

# ruff: noqa: RUF009

import codecs
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, fields
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, Literal

from rsched import limits
from rsched.errors import InputError, quote, suggest
from rsched.formats.jobs.layouts import LAYOUTS
from rsched.formats.source import faults_at
from rsched.model.clock import UNIT_SECONDS

JOBS_BY_MACHINES, MACHINES_BY_JOBS, ONE_DURATION, LONG = "jobs-by-machines", "machines-by-jobs", "one-duration", "long"
BENCHMARKS = ("fanjul-peyro", "fanjul-peyro-pairs", "braun", "p-cmax")
_LAYOUTS = (*filter(None, reversed(LAYOUTS.values())), MACHINES_BY_JOBS)

EMPTY = "empty"  # in `weights`, the word for a cell that has none

Time = str | datetime | time | float


class MisfitError(InputError):
    """The options do not fit the table, which may well be sound."""


@dataclass(frozen=True)
class Option:
    """How an option is typed, and what it does.

    Attributes
    ----------
    form
        "one" value; a "list", typed once; "names", typed with commas and as often as needed; or a "repeated" option.
    """

    metavar: str | None
    help: str
    form: Literal["one", "list", "names", "repeated"] = "one"
    choices: tuple[str, ...] = ()
    is_of_shop: bool = False
    is_of_orders: bool = False


def _option(*declared: Any, **more: Any) -> Any:
    return field(default=None, metadata={"option": Option(*declared, **more)})


_shop_option = partial(_option, is_of_shop=True)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """A name alone becomes a list of one. `places` says where a file gave an option, for messages."""

    job: str | None = _option("COLUMN", "The column that names the jobs.")
    release: Sequence[str] | None = _option(
        "COLUMN[,COLUMN]", "The column of a fixed release, the two of an interval, or none.", "names"
    )
    duration: Sequence[str] | None = _option(
        "COLUMN|START,END", "The column of each job's one duration, or two whose difference it is.", "list"
    )
    due: str | None = _option(
        "COLUMN", "The column of due dates. A date with no time is that day's end.", is_of_orders=True
    )
    weight: str | None = _option("COLUMN", "The column that says how much each job matters.", is_of_orders=True)
    weights: str | Mapping[str, float | str] | None = _option(
        "WORDS", 'What its words or ranks are worth, as in "A=5,B=2,C=1".', is_of_orders=True
    )
    early: str | float | timedelta | None = _option(
        "LENGTH", "How much before its one arrival time a job may come.", is_of_orders=True
    )
    late: str | float | timedelta | None = _option("LENGTH", "How much after it.", is_of_orders=True)
    count: int | str | Mapping[str, int | str] | None = _option(
        "N", 'Equal machines for one duration, or copies: "Mill=2,Lathe=3".'
    )
    machines: Sequence[str] | None = _option("A,B", "The columns that are machines.", "names")
    ignore: Sequence[str] = _option("A,B", "Columns to leave out.", "names")
    layout: str | None = _option(
        "SHAPE",
        f"If the file does not show it: {', '.join(_LAYOUTS)}, or a benchmark's: {', '.join(BENCHMARKS)}.",
        choices=(*_LAYOUTS, *BENCHMARKS),
    )
    sheet: Sequence[str] | None = _option("NAME", "A workbook's sheet; several are joined on the job.", "repeated")
    unit: str | None = _option(
        None, "Of processing times, if releases are clock times (default: minutes).", choices=tuple(UNIT_SECONDS)
    )
    decimal: str | None = _option(None, "The decimal mark, if the file leaves it open.", choices=("point", "comma"))
    date_order: str | None = _option(None, "Day or month first, if the file leaves it open.", choices=("dmy", "mdy"))
    encoding: str | None = _option("NAME", "Of a file that is not Unicode or Windows-1252.")
    shop: str | os.PathLike[str] | None = _shop_option("FILE", "YAML with any options of the shop and of reading.")
    hours: Sequence[str] = _shop_option(
        "HOURS",
        'As in "Mon-Fri 08:00-12:00,13:00-16:00"; repeat it for other days. Jobs pause outside them. '
        '"Lathe=Mon-Fri 08:00-12:00" gives one machine its own.',
        "repeated",
    )
    closed: date | Sequence[str | date] = _shop_option(
        "DAYS", "As in 2027-01-11 or 2027-01-11..2027-01-15.", "repeated"
    )
    busy_until: Sequence[str] | Mapping[str, Time] | None = _shop_option(
        "TIMES", 'As in "Mill A=09:30,Lathe=free".', "repeated"
    )
    down: Sequence[str] | Mapping[str, str | Sequence[str]] = _shop_option(
        "SPANS", 'A breakdown or maintenance, as in "Lathe=Thu 08:00..12:00"; Lathe=free cancels it.', "repeated"
    )
    timezone: str | None = _shop_option(
        "ZONE", "The shop's, as in Europe/Berlin, so that its hours follow summer time."
    )
    now: Time | None = _shop_option("TIME", 'As in "2027-01-08 14:30", or now. Nothing more starts before it.')
    places: Mapping[str, str] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        if isinstance(self.down, Mapping):
            spans = [f"{machine}={span}" for machine, given in self.down.items() for span in texts(given)]
            object.__setattr__(self, "down", spans)
        for name, option in OPTIONS.items():
            value = getattr(self, name)
            if option.choices and value is not None and value not in option.choices:
                raise InputError(f"unknown {name} {quote(value)}{suggest(value, option.choices)}")
            if option.form != "one" and not isinstance(value, Mapping) and (value is not None or name != "machines"):
                object.__setattr__(self, name, texts(value))
        if self.encoding:
            try:
                b" ".decode(codecs.lookup(self.encoding).name, "ignore")
            except (LookupError, UnicodeError):
                raise InputError(f"unknown encoding {quote(self.encoding)}") from None
        _ = self.copies, self.busy, self.worth

    def place(self, name: str) -> str:
        """Where an option was given."""
        return self.places.get(name) or f"--{name.replace('_', '-')}"

    def at(self, name: str) -> AbstractContextManager[None]:
        """Say of any fault which option it is in."""
        return faults_at(self.place(name))

    @property
    def has_no_release(self) -> bool:
        """Whether every job is said to be there from the start."""
        return [name.casefold() for name in self.release or ()] == ["none"]

    @property
    def columns(self) -> list[str]:
        """Every column that is given a role, with the parts of a name such as 'from,to'."""
        names = [*(() if self.has_no_release else self.release or ()), *(self.duration or ())]
        return [str(name) for name in (self.job, self.due, self.weight, *names, *",".join(names).split(",")) if name]

    @cached_property
    def copies(self) -> int | dict[str, int] | None:
        """`count` as a number of equal machines, or as a number for each named one."""
        if not (isinstance(self.count, Mapping) or "=" in str(self.count)):
            return None if self.count is None else _whole(self.count)
        with faults_at("--count"):
            numbers = _by_name(self.count, "machine", 'numbers as "Mill=2,Lathe=3"')
        return {name: _whole(number) for name, number in numbers.items()}

    @cached_property
    def worth(self) -> dict[str, Fraction]:
        """`weights` by word."""
        with self.at("weights"):
            given = _by_name(self.weights, "word", 'their weights, as in "A=5,B=2,C=1"')
            for word, number in given.items():
                if not re.fullmatch(r"\d{1,12}(\.\d{1,17})?", number, re.ASCII):
                    raise InputError(f"the weight of {quote(word)} must be a number of at least 0, not {quote(number)}")
        return {word: Fraction(number) for word, number in given.items()}

    @cached_property
    def hours_by_machine(self) -> dict[str, list[str]]:
        """`hours` by the machine that each names, with "" for those of the shop."""
        found: dict[str, list[str]] = {}
        for text in self.hours:
            machine, _, hours = text.rpartition("=")
            found.setdefault(machine.strip(), []).append(hours.strip() if machine else text)
        return found

    @cached_property
    def busy(self) -> dict[str, str]:
        """`busy_until` by machine."""
        with self.at("busy_until"):
            return _by_name(self.busy_until, "machine", 'times as "Mill A=09:30,Lathe=10:00"')


OPTIONS: dict[str, Option] = {each.name: each.metadata["option"] for each in fields(ReadOptions) if each.metadata}


def texts(given: Any) -> tuple[str, ...]:
    """One value, several or none, as text."""
    is_one = isinstance(given, str) or not hasattr(given, "__iter__")
    return () if given is None else tuple(map(str, [given] if is_one else given))


def _by_name(given: Any, kind: str, example: str) -> dict[str, str]:
    if isinstance(given, Mapping):
        return {str(name): str(value) for name, value in given.items()}
    found: dict[str, str] = {}
    for text in filter(None, texts(given)):
        if not re.fullmatch(r"[^=]+=[^=,]+(,[^=]+=[^=,]+)*,?\s*", text):
            raise InputError(f"cannot read {quote(text)}; write {kind}s and {example}")
        for name, value in re.findall(r"([^=]+)=([^,]+),?", text):
            if name.strip() in found:
                raise InputError(f"the {kind} {quote(name.strip())} is named twice")
            found[name.strip()] = value.strip()
    return found


def _whole(number: object) -> int:
    digits = str(number).strip().lstrip("0")
    if not (digits.isascii() and digits.isdigit()):
        raise InputError(f'--count takes whole numbers from 1, as in 3 or "Mill=2,Lathe=3", and not {quote(number)}')
    if float(digits) > limits.MAX_MACHINES:
        raise InputError(f"--count asks for more machines than the limit of {limits.MAX_MACHINES:,}")
    return int(digits)
