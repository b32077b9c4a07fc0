"""What a job list says of its orders: due dates and weights."""

import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from rsched.errors import InputError, Problems, advice, listing, quote
from rsched.formats.cells.contents import is_blank
from rsched.formats.cells.grid import Cell, name_of
from rsched.formats.cells.numbers import NumberReader, looks_numeric
from rsched.formats.cells.times import has_time_of_day, is_date, looks_like_time
from rsched.formats.headers.header import header
from rsched.formats.headers.names import loosely
from rsched.formats.jobs.table import Column
from rsched.formats.options import EMPTY, ReadOptions
from rsched.formats.shop.moments import Moments
from rsched.model.clock import UNIT_SECONDS
from rsched.model.instance import Instance
from rsched.model.shop import DAY, Shop
from rsched.model.ticks import MICRO

log = logging.getLogger(__name__)

_MIDNIGHT = re.compile(r"[ T]00?:00(:00(\.0+)?)?(Z|[+-]\d\d:?\d\d)?$")  # as a database writes a date
_HALF_A_DAY = DAY // 2
_LAST_YEAR = 9999  # which order systems write for no date at all


def read_due(
    instance: Instance, column: Column, others: Sequence[Cell], options: ReadOptions, delimiter: str | None
) -> tuple[Fraction | None, ...]:
    """Each job's due date. `others` are the file's other times and numbers, which tell how these are written.

    They mean the same whatever the time is now, or a date would slip each day.
    """
    timeless = replace(instance, shop=Shop(shifts=instance.shop.shifts))
    numbers = NumberReader([*column.filled, *others], options.decimal, delimiter)
    moments = Moments(timeless, [*column.filled, *others], options.date_order)

    def due_date(cell: Cell) -> Fraction | None:
        if is_blank(cell) or (str(_LAST_YEAR) in name_of(cell) and is_date(cell)):
            return None
        if instance.clock is None and not looks_like_time(cell):
            return Fraction(numbers.read(cell), MICRO)
        if instance.clock is None and not instance.release_max.any():
            raise ValueError("is a clock time, and nothing says when the work starts; give that with --now")
        time = moments.time(cell, toward=1 if name_of(cell)[:1].isalpha() else 0)
        return moments.next_day(time) if is_date(cell) and not has_time_of_day(cell) else time

    known: dict[Cell, Fraction | None] = {}
    problems = Problems()
    for k, cell in enumerate(column.cells):
        try:
            if cell not in known:
                known[cell] = due_date(cell)
        except ValueError as error:
            problems.add(column.fault(k, str(error)))
    problems.check()
    return tuple(known[cell] for cell in column.cells)


def note_doubts(instance: Instance, column: Column) -> None:
    """Of due dates that have been read, and may be meant otherwise."""
    clock, timed = instance.clock, [cell for cell in column.filled if is_date(cell) and has_time_of_day(cell)]
    if timed and all(_MIDNIGHT.search(name_of(cell)) for cell in timed):
        log.warning(
            "%s: every time in %s is 00:00, which is when that day begins; for the day's end, write the dates alone",
            column.source,
            column,
        )
    if clock is None or clock.origin:
        return
    for k, due in enumerate(instance.due):
        if due is not None and (instance.units(instance.release_min[k]) - due) * UNIT_SECONDS[clock.unit] > _HALF_A_DAY:
            text = instance.moment(due)
            log.warning("%s", column.fault(k, f'is long before the job arrives; for the next day, write "{text} +1d"'))
            return


def likely_due(instance: Instance, options: ReadOptions) -> tuple[str, tuple[Fraction | None, ...]] | None:
    """The first of the list's other columns that is headed as due dates and reads as such, with its title."""
    for title, cells in instance.details.items():
        column = Column(title, cells, "", range(len(cells)))
        if header(title).is_due and column.filled:
            with suppress(InputError):
                return title, read_due(instance, column, (), options, None)
    return None


def read_weights(column: Column, options: ReadOptions, delimiter: str | None) -> tuple[Fraction, ...]:
    """Each job's weight: its number, or what `weights` says that its word or rank is worth."""
    worth = {loosely(word): value for word, value in options.worth.items()}
    has_words = bool(worth.keys() - {EMPTY})
    numbers, problems, weights = NumberReader(column.filled, options.decimal, delimiter), Problems(), []
    words = [*dict.fromkeys(map(name_of, column.filled))]
    told: set[Cell] = set()
    for k, cell in enumerate(column.cells):
        word = loosely(name_of(cell))
        try:
            if word in worth or (is_blank(cell) and EMPTY in worth):
                weights.append(worth[word if word in worth else EMPTY])
            elif is_blank(cell):
                raise ValueError(
                    f"is empty; give the job a weight, or say what none is worth, as in --weights {EMPTY}=1"
                )
            elif has_words:
                raise ValueError(
                    f"is not among the words of {options.place('weights')}: {listing(list(options.worth))}"
                )
            elif looks_numeric(cell):
                weights.append(Fraction(numbers.read(cell), MICRO))
            else:
                example = advice("--weights", ",".join(f"{one}=N" for one in words[:6]), listed=False)
                raise ValueError(f"is not a number; say what each word is worth, as in {example}")
        except ValueError as error:
            if cell not in told:
                told.add(cell)
                problems.add(column.fault(k, str(error)))
    problems.check()
    if not any(weights):
        raise InputError(f"{column.source}: every weight in {quote(column.title)} is 0; at least one job must matter")
    return tuple(weights)
