"""Telling processing times that are given as intervals. They are a different problem, and are refused."""

import re
from collections.abc import Iterator, Sequence

from rsched.formats.cells.contents import window_in
from rsched.formats.cells.grid import Cell, name_of
from rsched.formats.headers.header import header
from rsched.formats.headers.vocabulary import INTERVAL_ENDS, VAGUE_INTERVAL_ENDS, words_of
from rsched.formats.jobs.mapping import ColumnMapping, Role
from rsched.formats.jobs.proposals import is_point_in_time
from rsched.formats.jobs.spans import in_order
from rsched.formats.jobs.table import Column, naming, titles

IS_AN_INTERVAL = "is an interval, which is a different problem: processing times must be certain"

_SIGNS = str.maketrans({"-": " minus", "−": " minus", "⁻": " minus", "+": " plus", "⁺": " plus"})


def is_interval(cell: Cell) -> bool:
    """As 10-15, [10, 15] and 12 ± 3 are."""
    return bool(window_in(cell) or re.match(r"\d[\d.,]*\s*(±|\+/-)\s*\d", name_of(cell)))


def least_and_most(names: Sequence[str]) -> Iterator[tuple[int, int]]:
    """The places of each two titles that differ only in words such as 'min' and 'max'."""
    places = {_words(name): k for k, name in enumerate(names)}
    for words, low in places.items():
        for k, word in enumerate(words):
            before, after = words[:k], words[k + 1 :]
            stem = "".join(before + after)
            is_of_duration = stem == "p" or header(stem).duration_rank == 0
            for least, most in INTERVAL_ENDS + VAGUE_INTERVAL_ENDS if is_of_duration else INTERVAL_ENDS:
                if word == least and (high := places.get((*before, most, *after))) is not None:
                    yield low, high


def _words(title: str) -> tuple[str, ...]:
    """A sign at the end is a word, as in 'p+', and so is the end of 'pmax'."""
    spelt = title[:-1] + title[-1:].translate(_SIGNS)
    return tuple(words_of(re.sub("(min|max)$", r" \1", spelt)))


def bounding(mapping: ColumnMapping, columns: Sequence[Column]) -> list[tuple[Column, Column]]:
    """The pairs of these columns whose titles and numbers are those of an interval's ends."""
    pairs = ((columns[low], columns[high]) for low, high in least_and_most(titles(columns)))
    return [
        (low, high)
        for low, high in pairs
        if low.has_amounts and high.has_amounts and not is_point_in_time(low) and in_order(mapping, low, high)
    ]


def uncertain_times(low: object, high: object, way_out: str) -> str:
    """The refusal of such a pair, with the options that would take the longest times."""
    return (
        f"{low} and {high} seem to bound a processing time, which is a different problem: here only releases are "
        f"uncertain, and processing times must be certain; to plan for the longest, use {way_out}"
    )


def intervals_as_times(mapping: ColumnMapping) -> Iterator[str]:
    """The cause to refuse a mapping that would read an interval's ends as machines, or one end as the duration."""
    if mapping.options.duration or mapping.options.machines is not None:
        return
    machines = mapping[Role.TIMES]
    left_out = [column for column in mapping.rest if column.header.hints_at_time]
    if not (pairs := bounding(mapping, [*machines, *mapping[Role.DURATION], *left_out])):
        return
    has_release = mapping[Role.RELEASE] or mapping.options.release
    low, high = pairs[0]
    is_all = set(machines) == {low, high}
    if not (has_release or pairs[1:] or is_all or low.header.hints_at_time):  # the one pair may be the release
        return
    longest = naming("--duration", high) if is_all else naming("--ignore", *(low for low, _ in pairs))
    overrule = f"; if they are machines, use {naming('--machines', *machines)}" if low in machines else ""
    yield uncertain_times(low, high, longest) + overrule
