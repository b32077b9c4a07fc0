"""Trying the options that a refusal advises, so that none is offered that would be refused in its turn.

A refusal's line is a cause and then clauses, with semicolons between. An option that `errors.advice` wrote is advice
where it follows a word such as "use".
"""

import csv
import logging
import re
import shlex
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from rsched.errors import InputError
from rsched.formats.options import OPTIONS, MisfitError, ReadOptions
from rsched.model.instance import Instance

Read = Callable[[ReadOptions], Instance]

# Those that say how to read the table. Where a refusal names any other, it gives an example of its form.
_TRIED = ["due", *(name for name, option in OPTIONS.items() if not (option.is_of_shop or option.is_of_orders))]
_NAMES = "|".join(name.replace("_", "-") for name in _TRIED)
_OPTION = rf"""--(?:{_NAMES}) (?:"[^"]*"|'[^']*'|[\w=/:+-]+(?:[,.][\w=/:+-]+)*)+"""
_ADVICE = re.compile(rf"\b(?:use|with|as in|or else|or) (?P<options>{_OPTION}(?: {_OPTION})*)")
_PLACEHOLDER = re.compile(r"\bCOLUMN\b|=N\b|START,END|\.\.\.")
_CLAUSE = re.compile(r"""(?:"[^"]*"|(?<!\w)'[^']*'|(?!; |\. [A-Z]|, or else |: if ).)+|; |\. |, or else |: """)
_FOLLOWS_ON = re.compile(r"^(?:if not, |or else |or )")
_MOST_STEPS = 3  # of advice that is joined into one
_MOST_WAYS = 3  # of completing one piece
_MOST_SECONDS = 10  # for all trials, which only a very large file reaches; the rest of the advice then stays untried


def with_tried_advice(read: Read, options: ReadOptions) -> Instance:
    """What `read` gives. If it refuses, each piece of advice is completed until it works, or else taken out."""
    try:
        return read(options)
    except InputError as error:
        with _silence():
            problems = _Trials(read).mended(error.problems, options)
        if problems == error.problems:
            raise
        raise InputError(*problems) from None


class _Trials:
    def __init__(self, read: Read) -> None:
        self._read = read
        self._deadline = time.perf_counter() + _MOST_SECONDS
        self._outcomes: dict[str, list[str]] = {}  # of each piece of advice: the ways in which it works
        self._faults: list[InputError] = []  # that the advice met

    def mended(self, problems: tuple[str, ...], options: ReadOptions) -> tuple[str, ...]:
        """If no advice works, the first fault that it met is told too."""
        lines = [problem.partition("\n") for problem in problems]
        mended = tuple(self._line(line, options) + newline + rest for line, newline, rest in lines)
        if not self._faults or any(self._outcomes.values()):
            return mended
        fault = self._faults[0].problems[0].partition("\n")[0]
        cause = "".join(_CLAUSE.findall(fault)[: _first_advice(fault)]).rstrip(";.,: ")
        if any(problem.startswith(cause) for problem in problems):
            return mended
        return *mended, f"{cause} (mend this first, as it stands in the way of the options that would settle the rest)"

    def _line(self, line: str, options: ReadOptions) -> str:
        cause, *parts = _CLAUSE.findall(line) or [line]
        kept, is_after_gap = [cause], False
        if len(parts) % 2 or cause + "".join(parts) != line:
            return line
        for separator, clause in zip(parts[::2], parts[1::2], strict=True):
            text = self._clause(f"or else {clause}" if separator == ", or else " else clause, options)
            if text is None:
                if separator == ": " and not is_after_gap and kept[-1].startswith(". "):  # it led up to this advice
                    kept.pop()
                is_after_gap = True
            elif is_after_gap:
                text = _FOLLOWS_ON.sub("", text)
                kept.append(f"; use {text}" if text.startswith("--") else f"; {text[0].lower()}{text[1:]}")
                is_after_gap = False
            else:
                kept.append(separator.removesuffix("or else ") + text)
        return "".join(kept)

    def _clause(self, clause: str, options: ReadOptions) -> str | None:
        """With its advice as it works, or None if none of it does."""
        found = list(_pieces(clause))
        for piece in found:
            if piece["options"] not in self._outcomes:
                self._outcomes[piece["options"]] = self._completed(piece["options"], options, _MOST_STEPS)
        for piece in reversed(found):
            working = self._outcomes[piece["options"]]
            if working:
                clause = clause[: piece.start("options")] + " or ".join(working) + clause[piece.end() :]
            elif piece[0].startswith("or ") and piece.start():
                clause = clause[: piece.start()].rstrip(", ") + clause[piece.end() :]
            elif any(self._outcomes[other["options"]] for other in found):
                clause = clause[: piece.start("options")] + clause[piece.end() :].removeprefix(",").removeprefix(" or ")
            else:
                return None
        return clause

    def _completed(self, advice: str, options: ReadOptions, steps: int) -> list[str]:
        """The ways in which the advice works: alone, or with each further option that it would lead to."""
        if time.perf_counter() > self._deadline:
            return [advice]
        try:
            options = _followed(options, advice)
            self._read(options)
        except InputError as error:
            lines = (problem.partition("\n")[0] for problem in error.problems) if steps > 1 else ()
            further = dict.fromkeys(piece["options"] for line in lines for piece in _pieces(line))
            given = _names(advice) - {"--ignore"}
            ways = [
                f"{advice} {way}"
                for one in further
                if _names(one).isdisjoint(given)
                for way in self._completed(one, options, steps - 1)
                if _names(way).isdisjoint(given)
            ]
            if not (ways or isinstance(error, MisfitError)):
                self._faults.append(error)
            return ways[:_MOST_WAYS]
        return [advice]


def _pieces(text: str) -> Iterator[re.Match[str]]:
    return (found for found in _ADVICE.finditer(text) if not _PLACEHOLDER.search(found["options"]))


def _first_advice(line: str) -> int | None:
    """The number of the first part of a line that has any."""
    return next((k for k, part in enumerate(_CLAUSE.findall(line)) if k and _ADVICE.search(part)), None)


def _names(advice: str) -> set[str]:
    return set(shlex.split(advice)[::2])


def _followed(options: ReadOptions, advice: str) -> ReadOptions:
    """As on the command line, where columns to leave out add up, and any other option takes the old one's place."""
    words = shlex.split(advice)
    changes: dict[str, Any] = {}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        name = flag.removeprefix("--").replace("-", "_")
        form = OPTIONS[name].form
        if form == "one":
            changes[name] = value
        else:
            values = next(csv.reader([value])) if form == "names" else [value]
            changes[name] = [*changes.get(name, options.ignore if name == "ignore" else ()), *values]
    return replace(options, **changes)


@contextmanager
def _silence() -> Iterator[None]:
    """Of the readers' notes, on this thread."""
    thread = threading.get_ident()
    loggers = [logging.getLogger(name) for name in list(logging.root.manager.loggerDict) if name.startswith("rsched.")]

    def is_from_another(record: logging.LogRecord) -> bool:
        return record.thread != thread

    for logger in loggers:
        logger.addFilter(is_from_another)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(is_from_another)
