"""A plan as a Gantt chart."""

import math
import textwrap
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from rsched.errors import InputError, quote
from rsched.model.clock import UNIT_SECONDS
from rsched.model.objectives import OBJECTIVES
from rsched.model.result import Evaluation
from rsched.model.schedule import completion_times, durations, extreme_scenario, makespan
from rsched.model.ticks import Floats, Ints, decimal_text
from rsched.report.figure import BLUE, VERMILION, literal, shorten

_FILLS = ("#BBDDF2", "#E3E3E3")  # neighbours alternate in lightness as well as hue
_INKS = (BLUE, "#555555")
_CRITICAL = "#F6B26B"
_BAR = (-0.44, 0.04)  # a row spans −0.5 to 0.5; its windows lie below its bars
_LANES = (0.12, 0.42)
_CLOCK_STEPS = [1, 5, 15, 30, *(60 * k for k in (1, 5, 15, 30)), *(3600 * k for k in (1, 2, 3, 6, 12, 24))]


def gantt(result: Evaluation, ax: Axes | None = None, *, scenario: Literal["early", "worst"] = "worst") -> Figure:
    """Draw a result or an evaluation, and return the figure.

    With no `ax`, a new figure shows both scenarios. With one, `scenario` is drawn on it: "early" for every job
    at its earliest release, or "worst" for the critical job at its latest.
    """
    if scenario not in ("early", "worst"):
        raise InputError(f"the scenario is 'early' or 'worst', not {quote(scenario)}")
    if ax is not None:
        if not isinstance(ax, Axes):
            raise InputError(f"expected an Axes, not {quote(ax)}; to write a file, use gantt(result).savefig(path)")
        _Chart(result, ax, scenario).draw()
        return ax.figure.figure
    m, longest = result.instance.m, max(map(len, result.schedule.sequences))
    row = 0.62 if m <= 10 else max(0.08, min(0.42, 12 / m))
    figure = Figure(figsize=(min(max(11, 0.45 * longest), 20), min(2 * row * m + 2.6, 40)), layout="constrained")
    early, worst = figure.subplots(2, sharex=True)
    _Chart(result, early, "early").draw()
    _Chart(result, worst, "worst").draw()
    early.set_xlabel("")
    handles = [
        Patch(facecolor=_FILLS[0], edgecolor=_INKS[0], label="job"),
        Patch(facecolor=_CRITICAL, edgecolor=VERMILION, linewidth=2, label="critical job (▼)"),
        Line2D([], [], color=_INKS[0], marker="|", label="release window"),
        Line2D([], [], color=_INKS[0], marker="o", markersize=4, linestyle="", label="release in this scenario"),
        Line2D([], [], color="black", linestyle="--", linewidth=1, label="end of the plan"),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False, fontsize=9)
    return figure


class _Chart:
    """One scenario on one axes."""

    def __init__(self, result: Evaluation, ax: Axes, scenario: str) -> None:
        instance = result.instance
        self._result, self._instance, self._ax, self._scenario = result, instance, ax, scenario
        self._critical = instance.jobs.index(result.critical_job)
        releases = extreme_scenario(instance, self._critical) if scenario == "worst" else instance.release_min
        finish = completion_times(instance, result.schedule, releases)
        self._makespan = instance.units(finish.max())
        self._release, self._finish = releases / instance.scale, finish / instance.scale
        self._start = (finish - durations(instance, result.schedule)) / instance.scale
        self._row = result.schedule.assignment()
        self._position: Ints = np.zeros(instance.n, np.int64)
        for jobs in result.schedule.sequences:
            self._position[list(jobs)] = np.arange(len(jobs))
        self._is_small = self._position.max() < 12 and instance.m <= 12
        self._text = literal()

    def draw(self) -> None:
        self._frame()
        self._bars()
        self._windows()
        self._labels()

    def _colours(self, pair: tuple[str, str], critical: str) -> list[str]:
        return [critical if j == self._critical else pair[k % 2] for j, k in enumerate(self._position)]

    def _frame(self) -> None:
        ax, instance = self._ax, self._instance
        worst = makespan(instance, self._result.schedule, extreme_scenario(instance, self._critical))
        first, last = (
            instance.release_min.min() / instance.scale,
            max(worst, int(instance.release_max.max())) / instance.scale,
        )
        ax.set(xlim=(first - 0.01 * (last - first), last + 0.01 * (last - first)), ylim=(instance.m - 0.5, -0.7))
        rows = range(0, instance.m, math.ceil(instance.m / 60))
        ax.set_yticks(rows, [shorten(instance.machines[i], 28) for i in rows], fontsize=9, **self._text)
        ax.hlines(np.arange(instance.m - 1) + 0.5, *ax.get_xlim(), color="#DDDDDD", linewidth=0.6)
        ax.axvline(float(self._makespan), color="black", linestyle="--", linewidth=1)
        ax.tick_params(axis="y", length=0)
        ax.tick_params(axis="x", labelsize=9, labelbottom=True)
        ax.spines[["top", "right", "left"]].set_visible(False)
        ax.set_xlabel("time")
        if clock := instance.clock:
            unit = UNIT_SECONDS[clock.unit]
            least = (last - first) * unit / (8 if clock.origin else 12)
            step = next((step for step in _CLOCK_STEPS if step >= least), 86400 * math.ceil(least / 86400))
            ax.xaxis.set_major_locator(MultipleLocator(step / unit))
            label = FuncFormatter(lambda x, _: clock.text(round(x * unit) / unit).replace(" ", "\n") if x >= 0 else "")
            ax.xaxis.set_major_formatter(label)
        ax.set_title(self._title(), loc="left", fontsize=10, **self._text)

    def _title(self) -> str:
        result, end = self._result, self._instance.moment(self._makespan)
        if self._scenario == "early":
            return f"Every job is early\nThe plan ends at {end}"
        title = f"{shorten(result.critical_job, 30)} is late"
        if not OBJECTIVES[result.objective].is_regret:
            return f"Worst case: {title}\nThe plan ends at {end}"
        regret = f"{decimal_text(result.value)} {self._instance.clock.unit if self._instance.clock else ''}".strip()
        latest = self._instance.moment(result.worst_makespan)
        return f"Worst case for regret (≤ {regret}): {title}\nThe plan ends at {end}; with every job late, at {latest}"

    def _bars(self) -> None:
        top, bottom, j = self._row + _BAR[0], self._row + _BAR[1], self._critical
        corners = _paths((self._start, top), (self._finish, top), (self._finish, bottom), (self._start, bottom))
        fills, edges = self._colours(_FILLS, _CRITICAL), self._colours(_INKS, VERMILION)
        width = 0.6 if self._position.max() < 100 else 0.1
        self._ax.add_collection(PolyCollection(corners, facecolors=fills, edgecolors=edges, linewidths=width))
        self._ax.add_collection(PolyCollection([corners[j]], facecolors="none", edgecolors=VERMILION, linewidths=2))
        middle = (self._start[j] + self._finish[j]) / 2
        self._ax.plot(middle, top[j], marker=7, color="black", markersize=8, zorder=5, clip_on=False)

    def _windows(self) -> None:
        ax, instance, j = self._ax, self._instance, self._critical
        lanes = np.linspace(*_LANES, int(np.clip(self._position.max() + 1, 2, 4 if self._is_small else 6)))
        y, inks = self._row + lanes[self._position % len(lanes)], self._colours(_INKS, VERMILION)
        lo, hi = instance.release_min / instance.scale, instance.release_max / instance.scale
        windows = _paths((lo, y), (hi, y))
        ax.add_collection(LineCollection(windows, colors=inks, linewidths=1.1 if self._is_small else 0.5))
        ax.add_collection(LineCollection([windows[j]], colors=VERMILION, linewidths=2.5, zorder=4))
        ax.scatter(self._release, y, c=inks, s=16 if self._is_small else 2, linewidths=0, zorder=3)
        ax.scatter(self._release[j], y[j], c=VERMILION, s=36, edgecolors="black", linewidths=0.6, zorder=5)
        if self._is_small:  # there is room for the windows' ends, and for a thread from each to its job
            ax.scatter(np.append(lo, hi), np.append(y, y), c=inks * 2, marker="|", s=22, linewidths=1)
            threads = _paths((self._release, y), (self._start, y), (self._start, self._row + _BAR[1]))
            ax.add_collection(LineCollection(threads, colors=inks, linewidths=0.6, linestyles=":"))

    def _labels(self) -> None:
        """Name each job whose bar has room for a useful part of its name."""
        ax, (left, right) = self._ax, self._ax.get_xlim()
        size = 8 if self._is_small else 6
        width, height = ax.get_position().size * ax.figure.figure.get_size_inches() * 72
        if height / self._instance.m * (_BAR[1] - _BAR[0]) < size:
            return
        lines = 2 if height / self._instance.m * (_BAR[1] - _BAR[0]) > 2.1 * size else 1
        room = ((self._finish - self._start) / (right - left) * width / (0.6 * size)).astype(int)
        style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": size, "linespacing": 0.95}
        for j, name in enumerate(self._instance.jobs):
            if room[j] >= min(len(name), 6 // lines):
                x, y = (self._start[j] + self._finish[j]) / 2, self._row[j] + sum(_BAR) / 2
                ax.text(x, y, _fitted(name, room[j], lines), in_layout=False, **self._text, **style)


def _fitted(name: str, width: int, lines: int) -> str:
    """The name in so many lines of so many characters, broken at spaces if it can be."""
    text = shorten(name, lines * width)
    wrapped = textwrap.wrap(text, max(width, 1))
    return "\n".join(wrapped if len(wrapped) <= lines else (text[:width], text[width:]))


def _paths(*points: tuple[Floats, Any]) -> list[Floats]:
    """For each job, the path through its share of the points."""
    return list(np.array(points, float).transpose(2, 0, 1))
