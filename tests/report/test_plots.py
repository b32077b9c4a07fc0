"""`rsched plot`."""

from itertools import product

import pytest

from rsched.experiment.results import SAMPLED
from rsched.report.comparison import select
from rsched.report.paper import published
from rsched.report.plots import study_figures
from tests.report.chosen_runs import as_published, both_readings, results


def test_plots_show_means_bands_and_published_points():
    figures = dict(study_figures(as_published(3), with_published=True))
    assert list(figures) == ["regret-by-n", "regret-by-m", "time", "profile", "agreement"]
    ax = figures["regret-by-n"].axes[0]
    ours, theirs = ax.lines[:2]
    assert (ax.get_title(), list(ours.get_xdata())) == ("DS1, m = 5", list(range(50, 501, 50)))
    assert list(theirs.get_ydata()[:2]) == [40, 97.4]
    assert ours.get_ydata() == pytest.approx(theirs.get_ydata(), rel=0.03)
    assert len(ax.collections) == 5
    assert figures["time"].axes[0].get_yscale() == "log"
    assert [line.get_ydata()[-1] for line in figures["profile"].axes[0].lines] == [100] * 3


def test_the_agreement_figure_has_each_reading_beside_its_published_rule():
    found = as_published(3, lambda f: both_readings(f, pr=2))
    figures = dict(study_figures(found, with_published=True))
    assert [ax.get_title() for ax in figures["agreement"].axes] == ["PM", "PR", "PRE"]
    first, second, theirs = (line.get_ydata() for line in figures["agreement"].axes[1].lines)
    expected = published().query("table in (1, 3) and algorithm == 'pr'").groupby("n")["value"].mean().to_numpy()
    assert theirs == pytest.approx(expected)
    assert (first, second) == (pytest.approx(expected, rel=0.03), pytest.approx(2 * expected, rel=0.03))
    alone = dict(study_figures(select(found, ["pr-pseudocode"]), with_published=True))
    assert list(alone["regret-by-n"].axes[0].lines[1].get_ydata()[:2]) == [95, 130.4]


def study(algorithms, m=(2,), n=(5, 6)):
    cells = product(range(algorithms), m, n)
    return results([{"dataset": "D", "m": m, "n": n, "algorithm": f"a{k}", "value": 1.0 + k} for k, m, n in cells])


def test_no_two_algorithms_share_a_colour_and_marker():
    figures = dict(study_figures(study(90)))
    for name in ("regret-by-n", "time", "profile"):
        assert len({(line.get_color(), line.get_marker()) for line in figures[name].axes[0].lines}) == 90


def test_a_figure_against_a_size_needs_several():
    assert list(dict(study_figures(study(2)))) == ["regret-by-n", "time", "profile"]
    assert list(dict(study_figures(study(2, m=(2, 3), n=(5,))))) == ["regret-by-m", "time", "profile"]
    assert list(dict(study_figures(study(2, n=(5,))))) == ["regret-by-n", "time", "profile"]


def test_at_one_size_the_algorithms_stand_side_by_side_and_the_datasets_share_rows():
    records = [{"dataset": d, "m": 2, "n": 9, "algorithm": a, "value": 1.0} for d, a in product("ABCD", "xyz")]
    axes = [ax for ax in dict(study_figures(results(records)))["regret-by-n"].axes if ax.get_visible()]
    assert [ax.get_subplotspec().rowspan.start for ax in axes] == [0, 0, 0, 1]
    x, y, z = (line.get_xdata()[0] for line in axes[0].lines)
    assert 8.5 < x < y < z < 9.5
    assert list(axes[0].get_xticks()) == [9]


def test_files_and_cells_each_have_a_panel_of_the_profile_and_of_typical_days():
    sources = [("D", True, r) for r in (1, 2, 3)] + [(f"{k}.csv", False, 1) for k in (1, 2)]
    records = [
        {"dataset": dataset, "generated": generated, "replication": r, "m": 2, "n": 9, "algorithm": name, "value": 1.0}
        | dict.fromkeys(SAMPLED, 2.0)
        for (dataset, generated, r), name in product(sources, "ab")
    ]
    figures = dict(study_figures(results(records)))
    assert [ax.get_title() for ax in figures["profile"].axes] == ["3 instances", "2 files"]
    titles = [row.get_suptitle() for row in figures["typical-days"].subfigs]
    assert ["3 instances" in titles[0], "2 files" in titles[1]] == [True, True]


def test_what_a_figure_has_no_room_for_is_said(caplog):
    records = [{"dataset": f"D{k}", "m": 2, "n": 9, "algorithm": "a", "value": 1.0} for k in range(25)]
    next(study_figures(results(records)))
    assert "only the first 24 of 25 datasets" in caplog.text


def test_a_long_legend_takes_no_room_from_the_panels():
    def heights(count):
        names = [f"my local search (temperature={k}, cooling=0.99)" for k in range(count)]
        found = results({"dataset": "D", "m": 2, "n": 9, "algorithm": names, "value": 1.0})
        for _, figure in study_figures(found):
            figure.draw_without_rendering()
            assert figure.legends[0].get_window_extent().width <= figure.bbox.width
            yield figure.axes[0].bbox.height

    assert list(heights(11)) == pytest.approx(list(heights(1)), rel=0.15)
