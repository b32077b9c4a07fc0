"""The `algorithms:` of a config's grids, and the labels that tell them apart."""

import difflib
import json
import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from rsched import limits
from rsched.errors import InputError, quote, suggest
from rsched.experiment.levels import Level, Swept
from rsched.experiment.study import Method
from rsched.experiment.sweep_config import Combination, combinations, typed_value
from rsched.formats.source import faults_at
from rsched.formats.yaml_tree import Node, folded
from rsched.model.objectives import OBJECTIVES, RELAXED
from rsched.solvers.parameters import NAMES, Parameters
from rsched.solvers.plugins import Plugin
from rsched.solvers.registry import ALGORITHMS, BASELINES, Algorithm
from rsched.solvers.run import limit_for

log = logging.getLogger(__name__)

MOST_SEED = 2**62
_UNLIMITED_TIMEOUT = 3600.0  # for a run with no time limit
_MISSPELT = 0.85  # how alike an option's name and a setting's must be for a note

_SETTINGS = ("objective", "time_limit", "iterations", "threads", "timeout")
# These may stand at the top, in a grid or beside an algorithm's name; the innermost holds.
INHERITED = (*_SETTINGS, "repeats", "trace")
_KEYS = ("name", "label", "seed", "options", "sweep", *INHERITED)
_SWEPT_SETTINGS = (*_SETTINGS, "seed")
# A swept option becomes a column of the tables, and so cannot have the name of one that they have.
# fmt: off
TAKEN_COLUMNS = (
    "dataset", "generated", "m", "n", "replication", "repeat", "algorithm", "value", "lower_bound", "relaxed_regret",
    "regret_lower", "seconds", "algorithm_seconds", "status", "error", "scenarios", "mean_makespan", "p95_makespan",
    "mean_flow", "proof", "instance", "settings", "finished", "environment", "schedule", "ci95", "runs", "failed",
    "missing", "bracket", "gap", "best", "spread",
)
# fmt: on


class MethodReader:
    """Reads each entry as the methods that it stands for: one, or one for each level of its sweep."""

    def __init__(self, plugins: Mapping[str, Plugin], seed: int, *, proof: bool) -> None:
        self._plugins = plugins
        self._seed = seed
        self._proof = proof
        self._meanings: dict[tuple[str, str], object] = {}  # of each label, under each objective

    def methods(self, node: Node, inherited: dict[str, Node]) -> list[Method]:
        """Those of one entry."""
        own = node.fields(_KEYS, ["name"]) if node.is_mapping else {"name": node}
        name = own["name"].choice("algorithm", ALGORITHMS)
        is_plugin = name in self._plugins
        algorithm = ALGORITHMS[name] if is_plugin else BASELINES.get(name, ALGORITHMS[name])  # as a worker will find it
        options = {key.text(): value for key, value in own["options"].entries()} if "options" in own else {}
        if options and not (is_plugin or algorithm.compiled):
            raise own["options"].refusal(f"{name} takes no options; they are for exact, search or a plugin's algorithm")
        names = None if is_plugin else NAMES if algorithm.compiled else ()
        lists = _swept_lists(own, options, names) if "sweep" in own else {}
        methods = [
            self._method(algorithm, inherited | own, options, combination)
            for combination in combinations(own.get("sweep"), lists)
        ]
        self._check_label(methods, own.get("label", node))
        return methods

    def _method(
        self, algorithm: Algorithm, fields: dict[str, Node], options: dict[str, Node], swept: Combination
    ) -> Method:
        fields = fields | {key: value for key, value in swept.values.items() if key in _SWEPT_SETTINGS}
        options = options | {key: value for key, value in swept.values.items() if key not in _SWEPT_SETTINGS}
        if algorithm.compiled:
            _check_parameters(options)
        objective = fields["objective"].choice("objective", OBJECTIVES) if "objective" in fields else RELAXED.name
        limit = _seconds(fields.get("time_limit"))
        iterations = fields["iterations"].integer(1, 10**18) if "iterations" in fields else None
        threads = fields["threads"].integer(1, limits.MAX_THREADS) if "threads" in fields else 1
        if not algorithm.uses_settings and not OBJECTIVES[objective].needs_optima:
            limit, iterations, threads = None, None, 1  # a fixed rule runs to its end
        limit = limit_for(algorithm, objective, limit, iterations)
        label = fields["label"].text() if "label" in fields else algorithm.name
        return Method(
            algorithm=algorithm.name,
            label=label,
            objective=objective,
            time_limit=limit,
            iterations=iterations,
            seed=fields["seed"].integer(0, MOST_SEED) if "seed" in fields else self._seed,
            timeout=_timeout(algorithm, limit, fields.get("timeout")),
            plugin=self._plugins.get(algorithm.name),
            threads=threads,
            options=json.dumps({key: typed_value(value) for key, value in options.items()}, sort_keys=True),
            proof=self._proof,
            trace="trace" in fields and fields["trace"].flag(),
            repeats=fields["repeats"].integer(1, limits.MAX_RUNS) if "repeats" in fields else 1,
            # Each objective has tables of its own, and so is no part of a label.
            swept=Swept(label, tuple(level for level in swept.levels if level.key != "objective")),
        )

    def _check_label(self, methods: list[Method], node: Node) -> None:
        """A label stands for one algorithm with one set of settings. An algorithm's own name gets them added."""
        label, algorithm = methods[0].label, methods[0].algorithm
        is_given = label != algorithm
        if is_given and label in ALGORITHMS and (label not in BASELINES or label in self._plugins):
            raise node.refusal(f"the label {quote(label)} is the name of another algorithm")
        for objective in {method.objective for method in methods}:
            runs = {(algorithm, method.settings, method.seed) for method in methods if method.objective == objective}
            meaning = runs if is_given else None
            if self._meanings.setdefault((label, objective), meaning) != meaning:
                raise node.refusal(f"the label {quote(label)} is already used with other settings")


def _check_parameters(options: dict[str, Node]) -> None:
    """Each is added in turn, so that a refusal has the place of the one at fault."""
    given = {}
    for name, node in options.items():
        given[name] = typed_value(node)
        with faults_at(node.place):
            Parameters.of(given)


def _seconds(node: Node | None) -> float | None:
    return node.number(0.001, limits.MAX_SECONDS) if node else None


def _timeout(algorithm: Algorithm, limit: float | None, node: Node | None) -> float:
    timeout = _seconds(node)
    if node is None or timeout is None:
        return 1.5 * limit + 5 if limit and algorithm.uses_settings else (limit or 0) + _UNLIMITED_TIMEOUT
    if limit and timeout <= limit:
        raise node.refusal(f"{algorithm.name} would be stopped before its time limit of {limit:g} s")
    return timeout


def _swept_lists(own: dict[str, Node], options: dict[str, Node], names: Sequence[str] | None) -> dict[str, Node]:
    """The values of each swept key, which is a setting in any case, or else an option as it is spelt.

    `names` are the algorithm's options, or None if it takes any.
    """
    lists = {}
    for node, values in own["sweep"].entries():
        is_setting = folded(node.text()) in _SWEPT_SETTINGS
        key = folded(node.text()) if is_setting else node.text()
        if key in (own if is_setting else options):
            raise node.refusal(f"{key} is swept, and also has a value of its own")
        if not is_setting:
            _check_option(node, own["name"].text(), names)
        lists[key] = values
    return lists


def _check_option(node: Node, algorithm: str, names: Sequence[str] | None) -> None:
    key = node.text()
    if folded(key) in _KEYS:
        raise node.refusal(f"{key} cannot be swept; a sweep is over settings such as time_limit, or over options")
    if names is not None and key not in names:
        raise node.refusal(f"unknown key {quote(key)} for {algorithm}{suggest(key, (*_SWEPT_SETTINGS, *names))}")
    if key in TAKEN_COLUMNS:
        raise node.refusal(f"a swept option becomes a column of the tables, which have {quote(key)} already; rename it")
    for setting in difflib.get_close_matches(folded(key), _SWEPT_SETTINGS, n=1, cutoff=_MISSPELT):
        log.warning("%s: %s is swept as an option of %s; the setting is %s", node.place, quote(key), algorithm, setting)


def distinct_labels(methods: Iterable[Method]) -> dict[Method, Method]:
    """Each method with its final label: its levels, after the settings in which it differs from its namesakes."""
    namesakes: defaultdict[tuple[str, str], list[Method]] = defaultdict(list)
    for method in dict.fromkeys(methods):
        namesakes[method.label, method.objective].append(method)
    relabelled: dict[Method, Method] = {}
    for group in namesakes.values():
        relabelled |= zip(group, _told_apart(group), strict=True)
    meanings: dict[tuple[str, str], tuple[str, str, int]] = {}
    for method in relabelled.values():
        meaning = method.algorithm, method.settings, method.seed
        if meanings.setdefault((method.label, method.objective), meaning) != meaning:
            raise InputError(f"the label {quote(method.label)} stands for two sets of settings; give one a `label`")
    return relabelled


def _told_apart(group: list[Method]) -> list[Method]:
    choices = [_choices(method) for method in group]
    shared = set.intersection(*map(set, choices))
    stems = []
    for method, own in zip(group, choices, strict=True):
        swept_keys = tuple(level.key for level in method.swept.levels)
        differences = tuple(level for level in own if level not in shared and level.key not in swept_keys)
        stems.append((differences, swept_keys))
    distinct = set(stems)
    relabelled = []
    for method, (differences, swept_keys) in zip(group, stems, strict=True):
        label = Swept(method.label, differences + method.swept.levels).name()
        stem = Swept(method.label, differences).name()
        if swept_keys and any(others == differences and keys != swept_keys for others, keys in distinct):
            stem = f"{stem} by {', '.join(swept_keys)}"
        relabelled.append(replace(method, label=label, swept=Swept(stem, method.swept.levels)))
    return relabelled


def _choices(method: Method) -> list[Level]:
    """Its settings and then its options, as text."""
    choices = []
    for key in ("time_limit", "iterations", "threads", "seed"):
        if (value := getattr(method, key)) is not None:
            choices.append(Level(key, f"{value:.12g}" if isinstance(value, float) else str(value)))
    options = json.loads(method.options)
    return choices + [Level(key, json.dumps(value, ensure_ascii=False)) for key, value in options.items()]
