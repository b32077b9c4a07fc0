"""The exceptions that rsched raises, and help with wording them."""

import difflib
import re
import shlex
import traceback
from collections.abc import Iterable, Sequence
from pathlib import Path

MAX_PROBLEMS = 20


class RschedError(Exception):
    """Something that the user can put right; the message says what."""


class InputError(RschedError, ValueError):
    """Bad input. Each of `problems` names a place and a cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)

    def at(self, place: str) -> "InputError":
        """The same problems, said of a place."""
        return InputError(*(f"{place}: {problem}" for problem in self.problems))


class StoreError(RschedError):
    """The result store cannot be opened or written."""


class ClusterError(RschedError):
    """The Dask cluster cannot be reached or used."""


class Problems:
    """Collects what is wrong with one input, so that the user sees several faults at once."""

    def __init__(self) -> None:
        self._found: list[str] = []

    def add(self, *problems: str) -> None:
        """Record problems, and give up on the input once there are too many to read."""
        for problem in problems:
            if len(self._found) == MAX_PROBLEMS:
                raise InputError(*self._found, f"... and more; these are the first {MAX_PROBLEMS}")
            self._found.append(problem)

    def check(self) -> None:
        """Raise if anything was recorded."""
        if self._found:
            raise InputError(*self._found)


def describe_failure(error: Exception) -> str:
    """An exception from an algorithm in one line, with where it was raised."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    message = "; ".join(str(error)[:1000].splitlines()).encode(errors="replace").decode()
    return f"{type(error).__name__}: {message} ({Path(frame.filename).name}, line {frame.lineno})"


def quote(value: object) -> str:
    """A user's value as it appears in a message: quoted, on one line and of bounded length."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(names: Sequence[str], most: int = 12) -> str:
    """The first few names, and a count of the rest."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def printable(name: str) -> str:
    """A name with no line break or escape code that would disturb a terminal."""
    return re.sub("[\x00-\x1f\x7f-\x9f]", " ", name)


def advice(option: str, *names: str, listed: bool = True) -> str:
    """An option as it is typed in a shell. `listed` says that it takes names with commas between, as CSV has them."""
    quoted = ('"' + name.replace('"', '""') + '"' if listed and re.search('[,"]', name) else name for name in names)
    value = printable(",".join(quoted))
    if not re.fullmatch(r"[\w,.=/:+-]+", value):
        value = shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'
    return f"{option} {value}"


def counted(number: int, noun: str) -> str:
    """'1 job' or '2 jobs'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def suggest(word: object, choices: Iterable[str]) -> str:
    """The tail of a message about an unknown name: the nearest valid one, or else the choices."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(word)[:200].casefold(), list(by_folded)[:5000], n=1)
    if nearest:
        return f"; did you mean {quote(by_folded[nearest[0]])}?"
    return f"; choose from {listing(list(by_folded.values()))}" if by_folded else ""
