"""The phrases that the account of a plan is made of."""

import re
import textwrap
from collections.abc import Sequence
from fractions import Fraction

from rsched.errors import listing, printable
from rsched.model.findings import Interval
from rsched.model.instance import Instance
from rsched.model.objectives import OBJECTIVES
from rsched.model.ticks import decimal_text
from rsched.report.timetable import WIDTH
from rsched.shop.result import Evaluation

_MOST_NAMES = 12  # jobs in a sentence; the timetable marks them all


def joined(instance: Instance, lines: list[str]) -> str:
    """Dates make lines long, so with them lines are broken, though not between a date and its time."""
    if instance.shop or (instance.clock and instance.clock.origin):
        wrapper = textwrap.TextWrapper(WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
        lines = [wrapper.fill(re.sub(r"(?<=-\d\d) (?=\d\d:)", "\0", line)).replace("\0", " ") for line in lines]
    return "\n".join(lines)


def amount_text(instance: Instance, length: float | Interval) -> str:
    """A length of time with its unit."""
    text = length.text() if isinstance(length, Interval) else decimal_text(length)
    return f"{text} {instance.value_unit.removesuffix('s') if text == '1' else instance.value_unit}"


def rough(instance: Instance, length: float) -> str:
    """A length of time that is only an estimate."""
    return amount_text(instance, round(length) if length >= 20 else float(f"{length:.3g}"))


def names(jobs: Sequence[str]) -> str:
    """The first few."""
    return printable(listing(jobs, _MOST_NAMES))


def by_the_clock(result: Evaluation, makespan: float) -> str:
    """An end in working time."""
    return result.instance.moment(result.workload.calendar.finish(Fraction(makespan)))


def value_of(result: Evaluation, value: Interval) -> str:
    """What a plan does that has this value of the result's objective, as a predicate."""
    if OBJECTIVES[result.objective].is_regret:
        return f"has a regret of {amount_text(result.instance, value)}"
    return f"ends at {by_the_clock(result, value.upper)} at the latest"
