"""The algorithms by name. Commands, grids, tables and the shared solver tests all read this."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from rsched.errors import InputError, quote, suggest
from rsched.model.instance import Instance
from rsched.model.schedule import Plan, Schedule
from rsched.solvers.baselines import SCENARIOS, solve_scenario
from rsched.solvers.greedy.first_come import first_come
from rsched.solvers.greedy.pm import pm
from rsched.solvers.greedy.pr import pr, pr_myopic
from rsched.solvers.greedy.pre import pre, pre_myopic
from rsched.solvers.interface import Settings, Solution
from rsched.solvers.parameters import Parameters

Function = Callable[[Instance, Settings], Solution | Schedule | Plan]
F = TypeVar("F", bound=Function)


@dataclass(frozen=True)
class Algorithm:
    """A registered algorithm.

    Attributes
    ----------
    time_limit
        The default, for an algorithm that runs until it is stopped.
    compiled
        Whether it is the built-in solver, whose options are `Parameters`. Its kernels load before the clock starts.
    uses_settings
        False for a fixed rule, whose schedule no seed, budget or start can change.
    is_plugin
        Whether a user registered it.
    """

    name: str
    function: Function
    time_limit: float | None = None
    compiled: bool = False
    uses_settings: bool = True
    is_plugin: bool = False


def _rule(name: str, build: Callable[[Instance], Schedule]) -> Algorithm:
    return Algorithm(name, lambda instance, _: build(instance), uses_settings=False)


def _optimiser(name: str, time_limit: float, *, prove: bool) -> Algorithm:
    def run(instance: Instance, settings: Settings) -> Solution:
        from rsched.solvers.optimize.driver import optimise

        return optimise(instance, settings, prove=prove, parameters=Parameters.among(settings.options))

    return Algorithm(name, run, time_limit, compiled=True)


_BUILT_IN = (
    _rule("pm", pm),
    _rule("pr", pr),
    _rule("pre", pre),
    _rule("pr-pseudocode", partial(pr, pseudocode=True)),
    _rule("pre-pseudocode", partial(pre, pseudocode=True)),
    _rule("pr-myopic", pr_myopic),
    _rule("pre-myopic", pre_myopic),
    _optimiser("search", 1, prove=False),
    _optimiser("exact", 10, prove=True),
)
# Plugins and labels had these names first, and may still take them.
BASELINES = {
    **{name: Algorithm(name, partial(solve_scenario, halves=at), 10, compiled=True) for name, at in SCENARIOS.items()},
    "first-come": _rule("first-come", first_come),
}
ALGORITHMS = {algorithm.name: algorithm for algorithm in _BUILT_IN} | BASELINES


def find(name: str) -> Algorithm:
    """The algorithm of this name, in any case and with '_' for '-'."""
    try:
        return ALGORITHMS[_canonical(name)]
    except KeyError:
        raise InputError(f"unknown algorithm {quote(name)}{suggest(name, ALGORITHMS)}") from None


def register(name: str, *, time_limit: float | None = None) -> Callable[[F], F]:
    """A decorator that adds an algorithm: a function of an `Instance` and `Settings`.

    It returns a `Schedule`, a dict from machine names to job names, or a `Solution` with a proven bound.
    `time_limit` is the default that it finds in its settings. One with a baseline's name takes the baseline's place.
    """
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.+-]*", name):
        raise InputError(f"an algorithm's name is letters, digits and '.+-_', not {quote(name)}")
    key = _canonical(name)
    if any(key == algorithm.name for algorithm in _BUILT_IN):
        raise InputError(f"{quote(name)} is a built-in algorithm; choose another name")

    def add(function: F) -> F:
        ALGORITHMS[key] = Algorithm(key, function, time_limit, is_plugin=True)
        return function

    return add


def _canonical(name: str) -> str:
    return str(name).strip().lower().replace("_", "-")
