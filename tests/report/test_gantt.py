"""The Gantt chart, and the fonts of its names."""

from pathlib import Path

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.figure import Figure

import rsched
from tests.support import HEADER


@pytest.mark.parametrize("scenario", ["early", "worst"])
def test_gantt_draws_each_job_where_it_runs(scenario):
    instance = rsched.Instance.from_arrays([0, 1], [4, 2], [[3, 9], [2, 1]], jobs=["A", "B"])
    figure = Figure()
    ax = figure.subplots()
    assert rsched.gantt(rsched.evaluate(instance, {"M1": ["A", "B"]}), ax, scenario=scenario) is figure
    bars = next(found for found in ax.collections if type(found).__name__ == "PolyCollection").get_paths()
    spans = [tuple(path.get_extents().intervalx) for path in bars]
    assert spans == ([(0, 3), (3, 5)] if scenario == "early" else [(4, 7), (7, 9)])
    assert [label.get_text() for label in ax.get_yticklabels()] == ["M1", "M2"]
    assert [text.get_text() for text in ax.texts] == ["A", "B"]


def test_closed_hours_are_a_seam_and_the_present_is_drawn(write):
    jobs = write(
        "f.csv", HEADER + "A,2027-01-08 08:00,2027-01-08 08:00,120,\nB,2027-01-08 08:00,2027-01-08 08:00,600,\n"
    )
    shop = {"hours": "Mon-Fri 08:00-12:00,13:00-16:00", "busy_until": "M2=14:00", "now": "2027-01-08 09:00"}
    instance = rsched.read(jobs, **shop)
    plan = rsched.read_plan(write("plan.csv", "machine,job,started\nM1,A,2027-01-08 08:30\nM1,B,"), instance)
    ax = Figure(figsize=(11, 3)).subplots()
    rsched.gantt(rsched.evaluate(instance, plan), ax)
    bars = [found.get_paths()[0].get_extents() for found in ax.collections if type(found).__name__ == "PolyCollection"]
    # In working minutes from Friday's opening: B, the busy machine, and A.
    assert {tuple(bar.intervalx) for bar in bars} == {(150, 750), (60, 300), (30, 150)}
    upright = {line.get_xdata()[0] for line in ax.lines if len(line.get_xdata()) == 2}
    assert upright == {60, 240, 420, 660, 750}  # now, lunch, the weekend, lunch and the end
    labels = dict(zip(ax.get_xticks(), (label.get_text() for label in ax.get_xticklabels()), strict=True))
    assert labels[420] == "08:00\nMon 11 Jan"


def test_a_font_installed_after_matplotlib_listed_its_fonts_is_found(cli, write, monkeypatch):
    sign = "\U0001b2fb"  # of a script that a system hardly ever has
    font = FontBuilder(1000, isTTF=True)
    font.setupGlyphOrder([".notdef", "sign"])
    font.setupCharacterMap({ord(sign): "sign"})
    font.setupGlyf({name: TTGlyphPen(None).glyph() for name in (".notdef", "sign")})
    font.setupHorizontalMetrics(dict.fromkeys((".notdef", "sign"), (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Just Installed", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save("new.ttf")
    monkeypatch.setattr(
        font_manager.fontManager, "ttflist", [f for f in font_manager.fontManager.ttflist if "DejaVu" in f.name]
    )
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    jobs = write("f.csv", HEADER + f"{sign},0,1,5,5\n")
    assert "no installed font" in cli("solve", jobs, "-a", "pm", "--gantt", "a.png").stderr
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(Path("new.ttf").resolve())])
    assert "no installed font" not in cli("solve", jobs, "-a", "pm", "--gantt", "a.png").stderr


def test_the_distant_past_is_left_out(write):
    instance = rsched.read(write("f.csv", HEADER + "A,0,0,10,\nB,0,0,50,\nC,0,0,10,\n"), now=1000)
    plan = rsched.read_plan(write("plan.csv", "machine,job,started\nM1,A,0\nM1,B,950\nM1,C,"), instance)
    ax = Figure().subplots()
    rsched.gantt(rsched.evaluate(instance, plan), ax)
    assert ax.get_xlim() == pytest.approx((980, 1010), abs=0.5)
    assert {text.get_text(): text.get_position()[0] for text in ax.texts} == {"B": 990, "C": 1005}
