"""The solver's switches, and its log."""

import logging
import re
from dataclasses import fields
from functools import cache

import numpy as np
import pytest

import rsched
from rsched.experiment.shops import ShopDataset
from rsched.model.objectives import OBJECTIVES
from rsched.solvers.parameters import Parameters
from tests.solvers.optimize.enumeration import PLENTY
from tests.solvers.proofs.proving import tight_shop
from tests.support import DATA

SWITCHES = [field.name for field in fields(Parameters) if field.type is bool]


@pytest.mark.parametrize("switch", [name for name in SWITCHES if name != "branch_and_bound"])
def test_the_optimum_is_the_same_without_any_one_method(switch):
    for seed, objective in enumerate([*OBJECTIVES] * 2):
        found = [
            rsched.solve(tight_shop(seed), objective=objective, iterations=PLENTY, options=options)
            for options in ({}, {switch: False})
        ]
        assert (found[1].value, found[1].status) == (found[0].value, "optimal")


@cache
def outcome(kind, **options):
    if kind == "near":
        times = np.random.default_rng(0).integers(1000, 1101, (200, 10))
        instance = rsched.Instance.from_arrays([0] * 200, [0] * 200, times)
    else:
        instance = ShopDataset("test", kind, decimals=2).instance(1, 1, 10, 100)
    result = rsched.solve(instance, objective="makespan", iterations=600_000, options=options)
    return result.schedule, result.lower_bound


@pytest.mark.parametrize("name", [field.name for field in fields(Parameters)])
def test_each_parameter_changes_the_run(name):
    changed = {name: False if name in SWITCHES else 0.1}
    assert any(outcome(kind, **changed) != outcome(kind) for kind in ("correlated", "types", "near"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--option", "dive=false"), "--option: the solver has no option 'dive'; did you mean 'dives'?"),
        (("--option", "dives=maybe"), "dives is true or false, and not 'maybe'"),
        (("--option", "proof_share=0"), "proof_share is a number from 0.001 to 1000"),
        (("--option", "levelling=false", "--option", "squeezing=false"), "cannot both be false"),
        (("-a", "pr", "--option", "dives=false"), "pr takes no options"),
        (("-a", "pr", "-v"), "pr has no log"),
    ],
)
def test_bad_options_are_refused(cli, write, arguments, message):
    assert message in cli("solve", write("f.csv", "job,M1\nA,1\n"), *arguments, status=2).stderr


def test_in_python_another_algorithms_options_only_get_a_note(caplog):
    assert rsched.solve(tight_shop(0), options={"alpha": 1}).status == "optimal"
    assert "The solver has no option 'alpha'" in caplog.text


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_log_ends_at_the_result_and_its_gains_add_up(cli, objective, threads):
    path = next(iter(sorted((DATA / "shop").glob("correlated*n200*.csv"))))
    command = "solve", path, "--objective", objective, "--iterations", "5e5", "--threads", threads, "--json"
    done, quiet = cli(*command, "-v", "--option", "dives=false"), cli(*command, "--option", "dives=false")
    result = rsched.solve(
        rsched.read(path), objective=objective, iterations=500_000, threads=threads, options={"dives": False}
    )
    assert "found by" not in quiet.stderr
    lines = np.array(re.findall(r"^ +([\d.]+) +([-\d.]+) +([-\d.]+)  \w", done.stderr, re.MULTILINE), float)
    seconds, values, bounds = lines.T
    assert (np.diff(seconds) >= 0).all()
    assert (np.diff(values - bounds) < 0).all()
    assert (values[-1], bounds[-1]) == pytest.approx((result.value, result.lower_bound), abs=0.01)
    rows = re.findall(r"^(\w[\w ]*?) +(\d+)% +([\d.]+) +([\d.]+)$", done.stderr, re.MULTILINE)
    assert {"LP", "annealing", "branch and bound"} == {name for name, *_ in rows} - {"start"}
    work, lowered, raised = np.array([numbers for _, *numbers in rows], float).sum(axis=0)
    assert work == pytest.approx(100, abs=2)
    assert (lowered, raised) == pytest.approx((values[0] - values[-1], bounds[-1] - bounds[0]), abs=0.03)
    assert not logging.getLogger("rsched.solver").isEnabledFor(logging.DEBUG)
