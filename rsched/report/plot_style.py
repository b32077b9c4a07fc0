"""The look of a study's figures: each algorithm's style, panels, axes and the legend."""

import logging
import math
import textwrap
from collections.abc import Sequence
from typing import Any, TypeVar

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rsched.report import figure as colours
from rsched.report.figure import literal
from rsched.report.names import shorten

log = logging.getLogger(__name__)

T = TypeVar("T")
Style = dict[str, Any]
Styles = dict[str, Style]

PANELS_IN_A_ROW = 3
_MOST_PANELS = 24
_TITLE_LINES = 3
_COLOURS = (
    colours.BLUE,
    colours.ORANGE,
    colours.GREEN,
    colours.PURPLE,
    colours.VERMILION,
    colours.SKY,
    "black",
    "#8C510A",
)
_MARKERS = "os^Dv<>PX*h"  # their number shares no factor with that of the colours, so a pair does not come again
_DASHES = ("-", "--", "-.", ":")
# The legend's measures, in inches.
_HANDLE_WIDTH, _LETTER_WIDTH, _ROW_HEIGHT = 0.6, 0.065, 0.18


def styles_for(labels: Sequence[str]) -> Styles:
    """Each algorithm's look. Once every pair of colour and marker is taken, its number is its marker."""
    styles = {}
    for k, label in enumerate(labels):
        marker = _MARKERS[k % len(_MARKERS)] if k < len(_COLOURS) * len(_MARKERS) else f"${k + 1}$"
        turn, colour = divmod(k, len(_COLOURS))
        dashes = _DASHES[(colour + turn) % len(_DASHES)]
        styles[label] = {"color": _COLOURS[colour], "marker": marker, "linestyle": dashes}
    return styles


def without(style: Style, part: str) -> Style:
    """The style with no line, or with no marker."""
    return style | {part: ""}


def that_fit(subjects: Sequence[T], what: str) -> Sequence[T]:
    """As many as one figure has room for. A note says if that is not all."""
    if len(subjects) > _MOST_PANELS:
        log.warning("A figure shows only the first %d of %d %s.", _MOST_PANELS, len(subjects), what)
    return subjects[:_MOST_PANELS]


def panels(count: int, size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    """A figure with so many panels, each of this width and height in inches."""
    columns = 2 if count == 4 else min(count, PANELS_IN_A_ROW)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(max(4.8, size[0] * columns), size[1] * rows + 0.6), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def set_title(ax: Axes, title: str, most: int = 40) -> None:
    """A panel's title, which may hold a user's names, in lines of so many columns."""
    ax.set_title(textwrap.fill(shorten(title, _TITLE_LINES * most), most), fontsize=9, **literal([title]))


def tidy(ax: Axes, x_label: str, y_label: str) -> None:
    """Label the axes, and keep the frame light."""
    ax.set_xlabel(x_label, fontsize=9, **literal([x_label]))
    ax.set_ylabel(y_label, fontsize=9)
    ax.tick_params(labelsize=8)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#E8E8E8", linewidth=0.6)


def draw_line(ax: Axes, line: pd.DataFrame, x: str, style: Style) -> None:
    """One algorithm's means with their 95% band, or with bars where they are not joined."""
    ax.plot(line[x], line["value"], markersize=3, linewidth=1.1, **style)
    low = (line["value"] - line["ci95"]).clip(lower=line["value"] / 100)
    high = line["value"] + line["ci95"]
    if len(line) > 1 and style.get("linestyle") != "":
        ax.fill_between(line[x], low, high, color=style["color"], alpha=0.2, linewidth=0)
    else:
        ax.vlines(line[x], low, high, color=style["color"], alpha=0.3, linewidth=4)


def side_by_side(labels: Sequence[str]) -> dict[str, float]:
    """How far to shift each algorithm's point, so that their intervals do not hide each other."""
    return {label: 0.8 * (k + 0.5) / len(labels) - 0.4 for k, label in enumerate(labels)}


def add_legend(figure: Figure, styles: Styles) -> None:
    """Put it below the panels. The figure grows to hold it, so that they keep their size."""
    room = int((figure.get_figwidth() - _HANDLE_WIDTH) / _LETTER_WIDTH)
    labels = [shorten(style.get("label", label), room) for label, style in styles.items()]
    handles = [Line2D([], [], markersize=4, **style) for style in styles.values()]
    columns = max(1, int(figure.get_figwidth() / (_HANDLE_WIDTH + _LETTER_WIDTH * max(map(len, labels)))))
    figure.set_figheight(figure.get_figheight() + _ROW_HEIGHT * (math.ceil(len(labels) / columns) - 1))
    legend = figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=8)
    font = literal(labels)
    for text in legend.get_texts():
        text.set(**font)
