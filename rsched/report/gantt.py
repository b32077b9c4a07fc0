"""A plan as a Gantt chart."""

import math
import textwrap
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from wcwidth import wcswidth

from rsched.errors import InputError, counted, quote
from rsched.model.objectives import OBJECTIVES
from rsched.model.schedule import extreme_scenario
from rsched.model.ticks import Floats, Ints, decimal_text
from rsched.report.figure import BLUE, GREEN, VERMILION, literal
from rsched.report.names import head, shorten
from rsched.report.time_axis import SEAM, TimeAxis
from rsched.report.words import amount_text
from rsched.shop.result import Evaluation

_FILLS = ("#BBDDF2", "#E3E3E3")  # neighbours alternate in lightness as well as hue
_INKS = (BLUE, "#555555")
_CRITICAL = "#F6B26B"
_STARTED: dict[str, Any] = {"facecolor": "#A8DCC3", "edgecolor": GREEN}
_BUSY: dict[str, Any] = {"facecolor": "white", "edgecolor": "#777777", "hatch": "////"}
_OFF: dict[str, Any] = {"facecolor": "#F4F4F4", "edgecolor": "#777777", "hatch": "xxxx"}
# By a job's mark in the timetable.
_LATE: dict[str, dict[str, Any]] = {
    "late": {"facecolor": "#F0A8A0", "edgecolor": "#9C1C0E"},
    "at risk": {"facecolor": "#FAF0A0", "edgecolor": "#9C1C0E", "linestyle": "--"},
}
_LATE_WORDS = {"late": "late whatever happens", "at risk": "late only if material is"}
_NOW: dict[str, Any] = {"color": GREEN, "linewidth": 1.8}
_END: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1}
_BAR = (-0.44, 0.04)  # a row spans −0.5 to 0.5; its windows lie below its bars
_LANES = (0.12, 0.42)
_MOST_PAST = 2  # times what is still to come; more of the past would squeeze that


class _Bar(NamedTuple):
    name: str
    row: int
    start: float
    finish: float


def gantt(result: Evaluation, ax: Axes | None = None, *, scenario: Literal["early", "worst"] = "worst") -> Figure:
    """Draw a result or an evaluation, and return the figure.

    With no `ax`, a new figure shows both scenarios. With one, `scenario` is drawn on it: "early" for every job
    at its earliest release, or "worst" for the critical job at its latest. Where no late job is to blame, as with no
    regret, and where there are due dates, "worst" has every job late. The axis runs in working time.
    """
    if scenario not in ("early", "worst"):
        raise InputError(f"the scenario is 'early' or 'worst', not {quote(scenario)}")
    text = literal([*result.instance.jobs, *result.instance.machines])
    if ax is not None:
        if not isinstance(ax, Axes):
            raise InputError(f"expected an Axes, not {quote(ax)}; to write a file, use gantt(result).savefig(path)")
        _Chart(result, ax, scenario, text).draw()
        return ax.figure.figure
    m, longest = result.instance.m, max(map(len, result.schedule.sequences))
    row = 0.62 if m <= 12 else max(0.08, min(0.42, 12 / m))
    width = min(max(11, (0.9 if result.instance.clock else 0.45) * longest), 20)  # a planner reads the names
    figure = Figure(figsize=(width, min(2 * row * m + 2.6, 40)), layout="constrained")
    early, worst = figure.subplots(2, sharex=True, gridspec_kw={"left": 1 / width, "right": 0.99})
    _Chart(result, early, "early", text).draw()
    _Chart(result, worst, "worst", text).draw()
    early.set_xlabel("")
    handles = _legend(result)
    columns = len(handles) if len(handles) * 1.7 < width else math.ceil(len(handles) / 2)
    figure.legend(handles=handles, loc="outside lower center", ncols=columns, frameon=False, fontsize=9)
    return figure


def _blamed(result: Evaluation) -> str | None:
    """The job whose late release makes the worst case, if there is one."""
    return result.late_job if result.value and not result.due else None


def _legend(result: Evaluation) -> list[Artist]:
    shop, marks = result.instance.shop, set(result.due.marks().values() if result.due else ())
    entries = [
        (True, Patch(facecolor=_FILLS[0], edgecolor=_INKS[0], label="job")),
        (_blamed(result), Patch(facecolor=_CRITICAL, edgecolor=VERMILION, linewidth=2, label="critical job (▼)")),
        *((mark in marks, Patch(label=words, **_LATE[mark])) for mark, words in _LATE_WORDS.items()),
        (shop.started, Patch(label="started", **_STARTED)),
        (shop.still_busy, Patch(label="busy", **_BUSY)),
        (any(result.workload.off), Patch(label="machine off", **_OFF)),
        (True, Line2D([], [], color=_INKS[0], marker="|", label="release window")),
        (True, Line2D([], [], color=_INKS[0], marker="o", markersize=4, ls="", label="release in this scenario")),
        (shop.has_breaks, Line2D([], [], color=SEAM, marker="|", markersize=11, mew=3, ls="", label="closed")),
        (shop.now is not None, Line2D([], [], label="now", **_NOW)),
        (True, Line2D([], [], label="end of the plan", **_END)),
    ]
    return [handle for is_drawn, handle in entries if is_drawn]


class _Chart:
    """One scenario on one axes. Its arrays hold the jobs that have not started."""

    def __init__(self, result: Evaluation, ax: Axes, scenario: str, text: dict[str, Any]) -> None:
        work = result.workload
        plain, schedule, n = work.plain, result.remaining, len(work.waiting)
        self._result, self._work, self._ax, self._scenario, self._text = result, work, ax, scenario, text
        self._critical = None if (job := _blamed(result)) is None else plain.jobs.index(job)
        late = plain.release_max if self._critical is None else extreme_scenario(plain, self._critical)
        releases = late if scenario == "worst" else plain.release_min
        start, finish = work.times(schedule, releases)
        self._makespan = work.units(finish.max())
        self._last = max(work.units(work.times(schedule, late)[1].max()), plain.units(plain.release_max.max()))
        self._lo, self._hi, self._release = (
            ticks[:n] / plain.scale for ticks in (plain.release_min, plain.release_max, releases)
        )
        self._start, self._finish = (fine[:n].astype(np.float64) * float(work.units(1)) for fine in (start, finish))
        self._row = schedule.assignment()[:n]
        position: Ints = np.zeros(plain.n, np.int64)
        for jobs in schedule.sequences:
            position[list(jobs)] = np.arange(len(jobs))
        self._position, self._longest = position[:n], max(map(len, result.schedule.sequences))
        self._is_small = self._longest <= 12 and plain.m <= 12
        now = result.instance.shop.now
        self._now = None if now is None else work.calendar.worked(now)
        begins = [plain.units(plain.release_min.min())] if n or not work.taken else []
        self._first = min([*begins, *(job.start for job in work.taken), *([] if self._now is None else [self._now])])
        self._last = max([self._last, self._now or self._last, *(job.finish for job in work.taken)])
        if n and self._now is not None:
            self._first = max(self._first, self._now - _MOST_PAST * (self._last - self._now))

    def draw(self) -> None:
        self._frame()
        names = self._work.plain.jobs
        bars = list(map(_Bar, names, self._row, self._start, self._finish))
        if bars:
            self._bars()
            self._windows()
        bars += self._taken()
        self._late(bars)
        self._off()
        self._labels([self._longest_part(bar) for bar in bars])

    def _late(self, bars: list[_Bar]) -> None:
        marks = self._result.due.marks() if self._result.due else {}
        for mark, style in _LATE.items():
            self._draw_boxes([bar for bar in bars if marks.get(bar.name) == mark], linewidths=1.1, **style)

    def _off(self) -> None:
        """Over the bars, so that a job is seen to pause."""
        first, last = self._first, self._last
        stretches = [
            _Bar("", i, float(max(start, first)), float(min(end, last)))
            for i, spans in enumerate(self._work.off)
            for start, end in spans
            if start < last and end > first
        ]
        self._draw_boxes(stretches, linewidths=0.4, zorder=2.2, **_OFF)

    def _longest_part(self, bar: _Bar) -> _Bar:
        """Between the job's pauses."""
        pauses = [span for span in self._work.off[bar.row] if span[0] < bar.finish and span[1] > bar.start]
        edges = [bar.start, *(float(time) for span in pauses for time in span), bar.finish]
        start, finish = max(zip(edges[::2], edges[1::2], strict=True), key=lambda part: part[1] - part[0])
        return bar._replace(start=start, finish=finish)

    def _draw_boxes(self, bars: list[_Bar], **style: Any) -> None:
        if bars:
            _, rows, starts, finishes = map(np.array, zip(*bars, strict=True))
            self._ax.add_collection(PolyCollection(_boxes(rows, starts, finishes), **style))

    def _colours(self, pair: tuple[str, str], critical: str) -> list[str]:
        return [critical if j == self._critical else pair[k % 2] for j, k in enumerate(self._position)]

    def _frame(self) -> None:
        ax, instance, calendar = self._ax, self._result.instance, self._work.calendar
        first, last = float(self._first), float(self._last)
        ax.set(xlim=(first - 0.01 * (last - first), last + 0.01 * (last - first)), ylim=(instance.m - 0.5, -0.7))
        rows = range(0, instance.m, math.ceil(instance.m / 60))
        ax.set_yticks(rows, [shorten(instance.machines[i], 28) for i in rows], fontsize=9, **self._text)
        ax.hlines(np.arange(instance.m - 1) + 0.5, *ax.get_xlim(), color="#DDDDDD", linewidth=0.6)
        ax.axvline(float(self._makespan), **_END)
        if self._now is not None:
            ax.axvline(float(self._now), zorder=2.6, **_NOW)
        if instance.clock:
            TimeAxis(instance.clock, calendar, self._first, self._last).draw(ax)
        ax.tick_params(axis="y", length=0)
        ax.tick_params(axis="x", labelsize=9, labelbottom=True)
        ax.spines[["top", "right", "left"]].set_visible(False)
        ax.set_xlabel("time, with closed hours left out" if instance.shop.has_breaks else "time")
        ax.set_title(self._title(), loc="left", fontsize=10, **self._text)

    def _title(self) -> str:
        result, instance = self._result, self._result.instance
        end = instance.moment(self._work.calendar.finish(self._makespan) if self._work.waiting else result.ends[0])
        if self._scenario == "early":
            return f"Every job is early\nThe plan ends at {end}{self._late_count()}"
        blamed, objective = _blamed(result), OBJECTIVES[result.objective]
        title = "Every job is late" if blamed is None else f"Worst case: {shorten(blamed, 30)} is late"
        if result.due:
            return f"{title}\nThe plan ends at {end}{self._late_count()}"
        if not objective.is_regret:
            return f"{title}\nThe plan ends at {end}"
        regret = amount_text(instance, result.value) if instance.clock else decimal_text(result.value)
        regret = (
            f"{objective.short_title} {'≤' if result.regret and result.regret.lower < result.value else 'of'} {regret}"
        )
        if blamed is None:
            return f"{title}\nThe plan ends at {end}. It has a {regret}"
        return f"{title} ({regret})\nThe plan ends at {end}; with every job late, at {instance.moment(result.ends[1])}"

    def _late_count(self) -> str:
        if (due := self._result.due) is None:
            return ""
        count = len(due.always_late if self._scenario == "early" else due.late)
        return f", and misses {counted(count, 'due date') if count else 'no due date'}"

    def _bars(self) -> None:
        corners = _boxes(self._row, self._start, self._finish)
        fills, edges = self._colours(_FILLS, _CRITICAL), self._colours(_INKS, VERMILION)
        width = 0.6 if self._longest <= 100 else 0.1
        self._ax.add_collection(PolyCollection(corners, facecolors=fills, edgecolors=edges, linewidths=width))
        if (j := self._critical) is not None:
            self._ax.add_collection(PolyCollection([corners[j]], facecolors="none", edgecolors=VERMILION, linewidths=2))
            middle, top = (self._start[j] + self._finish[j]) / 2, self._row[j] + _BAR[0]
            self._ax.plot(middle, top, marker=7, color="black", markersize=8, zorder=5, clip_on=False)

    def _taken(self) -> list[_Bar]:
        """Draw what the machines are busy with and what has started, and return the bars of the latter."""
        instance, calendar = self._result.instance, self._work.calendar
        since = self._first if self._now is None else self._now
        rows = {name: i for i, name in enumerate(instance.machines)}

        def bar(name: str, machine: str, start: Fraction, finish: Fraction) -> _Bar:
            return _Bar(name, rows[machine], float(max(start, self._first)), float(max(start, min(finish, self._last))))

        busy = [bar("", machine, since, calendar.worked(until)) for machine, until in instance.shop.still_busy]
        shown = (job for job in self._work.taken if job.finish >= self._first)
        started = [bar(entry.job, entry.machine, start, finish) for entry, start, finish in shown]
        for bars, style in ((busy, _BUSY), (started, _STARTED)):
            self._draw_boxes(bars, linewidths=0.6, **style)
        return started

    def _windows(self) -> None:
        ax, lo, hi = self._ax, self._lo, self._hi
        lanes = np.linspace(*_LANES, int(np.clip(self._longest, 2, 4 if self._is_small else 6)))
        y, inks = self._row + lanes[self._position % len(lanes)], self._colours(_INKS, VERMILION)
        windows = _paths((lo, y), (hi, y))
        ax.add_collection(LineCollection(windows, colors=inks, linewidths=1.1 if self._is_small else 0.5))
        ax.scatter(self._release, y, c=inks, s=16 if self._is_small else 2, linewidths=0, zorder=3)
        if (j := self._critical) is not None:
            ax.add_collection(LineCollection([windows[j]], colors=VERMILION, linewidths=2.5, zorder=4))
            ax.scatter(self._release[j], y[j], c=VERMILION, s=36, edgecolors="black", linewidths=0.6, zorder=5)
        if self._is_small:  # there is room for the windows' ends, and for a thread from each to its job
            ax.scatter(np.append(lo, hi), np.append(y, y), c=inks * 2, marker="|", s=22, linewidths=1)
            threads = _paths((self._release, y), (self._start, y), (self._start, self._row + _BAR[1]))
            ax.add_collection(LineCollection(threads, colors=inks, linewidths=0.6, linestyles=":"))

    def _labels(self, bars: list[_Bar]) -> None:
        """Name each job whose bar has room for a useful part of its name."""
        ax, (left, right) = self._ax, self._ax.get_xlim()
        size = 8 if self._is_small else 6.5
        width, height = ax.get_position().size * ax.figure.figure.get_size_inches() * 72
        height *= (_BAR[1] - _BAR[0]) / self._result.instance.m  # of a bar
        if height < size:
            return
        lines = 2 if height > 2.1 * size else 1
        style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": size, "linespacing": 0.95, "zorder": 4}
        for name, row, start, finish in bars:
            room = int((finish - start) / (right - left) * width / (0.6 * size))
            if room >= min(len(name), 6 // lines):
                x, y = (start + finish) / 2, row + sum(_BAR) / 2
                ax.text(x, y, _fitted(name, room, lines), in_layout=False, **self._text, **style)


def _fitted(name: str, width: int, lines: int) -> str:
    """The name in so many lines of so many columns, broken at spaces if it can be."""
    text = shorten(name, lines * width)
    wrapped = textwrap.wrap(text, max(width, 1))
    if len(wrapped) <= lines and all(wcswidth(line) <= width for line in wrapped):
        return "\n".join(wrapped)
    first = head(text, width)
    return f"{first}\n{text.removeprefix(first)}"


def _boxes(row: Ints, start: Floats, finish: Floats) -> list[Floats]:
    top, bottom = row + _BAR[0], row + _BAR[1]
    return _paths((start, top), (finish, top), (finish, bottom), (start, bottom))


def _paths(*points: tuple[Floats, Any]) -> list[Floats]:
    """For each job, the path through its share of the points."""
    return list(np.array(points, float).transpose(2, 0, 1))
