"""Reading a YAML config into a `Study`. docs/studies.md lists the keys."""

import glob
import logging
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from rsched import limits
from rsched.errors import InputError, Problems, quote
from rsched.experiment.any_dataset import AnyDataset
from rsched.experiment.dataset_config import note_capped_offsets, read_datasets
from rsched.experiment.datasets import Dataset
from rsched.experiment.method_config import INHERITED, MOST_SEED, MethodReader, distinct_labels
from rsched.experiment.own_datasets import REGISTERED
from rsched.experiment.shipped import config_path
from rsched.experiment.study import InstanceFile, Judging, Study, StudyGrid
from rsched.formats.instance import parse_instance
from rsched.formats.options import ReadOptions
from rsched.formats.options_file import config_options
from rsched.formats.source import Source
from rsched.formats.yaml_tree import Node
from rsched.model.instance import Instance, check_size
from rsched.shop.workload import Workload
from rsched.solvers.plugins import Plugin

log = logging.getLogger(__name__)

T = TypeVar("T")

DEFAULT_SEED = 2021
_JUDGING_ITERATIONS = 20_000_000  # some ten seconds; counted in moves, so that a score does not depend on the machine
_TOP = ("name", "seed", "replications", "plugins", "datasets", "grids", "judging", "scenarios", "proof")


def read_config(target: str) -> Study:
    """The study in a file, or in a shipped config such as 'paper'. Its plugins are run, and its files read."""
    path = config_path(target)
    source = Source.open(path, limits.MAX_CONFIG_BYTES)
    text = source.text().replace(":\u00a0", ": ")  # as pasted from a web page
    return _ConfigReader(Node.parse(source.name, text), path).study(target, text)


def _each(read: Callable[[Node], T], nodes: Iterable[Node]) -> list[T]:
    """Read every node, and report the faults of all of them together."""
    problems, values = Problems(), []
    for node in nodes:
        try:
            values.append(read(node))
        except InputError as error:
            problems.add(*error.problems)
    problems.check()
    return values


class _ConfigReader:
    def __init__(self, root: Node, path: Path) -> None:
        self._path = path
        self._top = top = root.fields((*_TOP, *INHERITED), required=["grids"])
        self._seed = top["seed"].integer(0, MOST_SEED) if "seed" in top else DEFAULT_SEED
        self._replications = top["replications"].integer(1, limits.MAX_RUNS) if "replications" in top else 1
        self._proof = "proof" in top and top["proof"].flag()
        self._plugins: dict[str, Plugin] = {}
        self._files: dict[Path, tuple[ReadOptions, InstanceFile]] = {}
        self._methods = MethodReader(self._plugins, self._seed, proof=self._proof)
        self._runs = 0
        before = dict(REGISTERED)
        try:
            _each(self._load_plugin, top["plugins"].items() if "plugins" in top else ())
            self._datasets = read_datasets(top.get("datasets"), REGISTERED)
        finally:  # a plugin's datasets are for the config that names it
            REGISTERED.clear()
            REGISTERED.update(before)

    def study(self, origin: str, text: str) -> Study:
        name = self._top["name"].text() if "name" in self._top else self._path.stem
        if "name" in self._top and (re.search(r"[/\\]", name) or name.startswith(".")):
            raise self._top["name"].refusal(f"{quote(name)} cannot name a folder under results/; use --out")
        grids = _with_distinct_labels(origin, _each(self._grid, self._top["grids"].items()))
        study = Study(name, origin, text, self._seed, self._replications, grids, self._judging())
        _check_swept_keys(study)
        note_capped_offsets(origin, (dataset for grid in grids for dataset in grid.datasets))
        return study

    def _judging(self) -> Judging:
        top = self._top
        budget = top["judging"].fields(("time_limit", "iterations")) if "judging" in top else {}
        limit = budget["time_limit"].number(0.001, limits.MAX_SECONDS) if "time_limit" in budget else None
        iterations = budget["iterations"].integer(1, 10**18) if "iterations" in budget else None
        scenarios = top["scenarios"].integer(1, limits.MAX_SCENARIOS) if "scenarios" in top else 0
        return Judging(limit, iterations if budget else _JUDGING_ITERATIONS, scenarios, self._seed, self._proof)

    def _load_plugin(self, node: Node) -> None:
        try:
            plugin = Plugin.read(self._locate(node.text()))
            self._plugins |= dict.fromkeys(plugin.load(), plugin)
        except InputError as error:
            raise error.at(node.place) from None

    def _locate(self, name: str) -> Path:
        """A path of the config's: relative to its folder, or after '~' to a home, unless a file there has that name."""
        beside = self._path.parent / name
        return beside if os.path.exists(beside) else self._path.parent / os.path.expanduser(name)  # noqa: PTH110, PTH111

    def _grid(self, node: Node) -> StudyGrid:
        generated = ("m", "n", "datasets")
        fields = node.fields((*generated, "instances", "read", "algorithms", *INHERITED), required=["algorithms"])
        inherited = {key: value for key, value in (self._top | fields).items() if key in INHERITED}
        entries = _each(lambda item: self._methods.methods(item, inherited), fields["algorithms"].items())
        methods = tuple(method for levels in entries for method in levels)
        if "instances" in fields:
            if any(key in fields for key in generated):
                raise node.refusal("a grid has either instances, or m, n and datasets, but not both")
            options = config_options(fields.get("read"), self._locate)
            found = _each(lambda item: self._instance_files(item, options), fields["instances"].items())
            grid = StudyGrid(methods, files=tuple(dict.fromkeys(file for files in found for file in files)))
        else:
            node.fields((*generated, "algorithms", *INHERITED), required=generated)
            names = _each(lambda item: item.choice("dataset", self._datasets), fields["datasets"].items())
            datasets = tuple(level for name in dict.fromkeys(names) for level in self._datasets[name])
            grid = StudyGrid(methods, (), datasets, *_cell_sizes(node, fields, datasets))
        self._runs += grid.size * self._replications
        if self._runs > limits.MAX_RUNS:
            raise node.refusal(f"the config asks for more runs than the limit of {limits.MAX_RUNS:,}")
        return grid

    def _instance_files(self, node: Node, options: ReadOptions) -> list[InstanceFile]:
        pattern = node.text()
        names = [pattern]
        if re.search(r"[*?\[]", pattern) and not os.path.exists(self._locate(pattern)):  # noqa: PTH110 (it never raises)
            # A home's own name is no pattern, and stays out of the names that tables show.
            home = found[0] if (found := re.match(r"~[\w.-]*/", pattern)) else ""
            folder = self._locate(home)
            matches = glob.glob(pattern.removeprefix(home), root_dir=folder, recursive=True)  # noqa: PTH207 (may be absolute)
            names = sorted(home + name for name in matches if (folder / name).is_file())
            if not names:
                raise node.refusal(f"no file matches {quote(pattern)} in {folder.resolve()}")

        def read(name: str) -> InstanceFile:
            path = Path(os.path.realpath(self._locate(name)))
            if path not in self._files:
                instance = parse_instance(Source.open(self._locate(name)), options)
                _check_plain(name, instance)
                self._files[path] = options, InstanceFile(os.path.normpath(name), instance)
            if self._files[path][0] != options:
                raise InputError(f"{name} is read with other options by an earlier grid")
            return self._files[path][1]

        try:
            return [read(name) for name in names]
        except InputError as error:
            raise error.at(node.place) from None


def _check_plain(name: str, instance: Instance) -> None:
    """A study's algorithms know neither downtime nor due dates."""
    if instance.shop and (work := Workload(instance)).downtime:
        raise work.refusal("a study cannot run on it; use rsched plan").at(name)
    if instance.due:
        log.warning("%s: a study leaves out the due dates; rsched plan aims to keep them", name)


def _cell_sizes(grid: Node, fields: dict[str, Node], datasets: Iterable[AnyDataset]) -> list[tuple[int, ...]]:
    """A grid's m and n, within rsched's limits and every master."""
    masters, sizes = [dataset for dataset in datasets if isinstance(dataset, Dataset)], []
    for key, what, limit in (("m", "machines", limits.MAX_MACHINES), ("n", "jobs", limits.MAX_JOBS)):
        caps = [(getattr(dataset, what), f"{what} of the master instance of {dataset.name}") for dataset in masters]
        sizes.append(_sizes(fields[key], *min(caps, default=(limit, f"{what} that rsched allows"))))
    try:
        check_size(max(sizes[1]), max(sizes[0]))
    except InputError as error:
        raise error.at(grid.place) from None
    return sizes


def _sizes(node: Node, most: int, what: str) -> tuple[int, ...]:
    """A number, a range, or a list of either."""

    def size(item: Node) -> int:
        value = item.integer(1, 10**18)
        if value > most:
            raise item.refusal(f"{value} is above the {most} {what}")
        return value

    def sizes(item: Node) -> range:
        if not item.is_mapping:
            return range(size(item), size(item) + 1)
        ends = item.fields(("from", "to", "step"), required=("from", "to"))
        first, last = size(ends["from"]), size(ends["to"])
        if first > last:
            raise item.refusal(f"the range is empty: from {first} is above to {last}")
        return range(first, last + 1, ends["step"].integer(1, 10**18) if "step" in ends else 1)

    return tuple(sorted(set[int]().union(*_each(sizes, node.items()))))


def _with_distinct_labels(origin: str, grids: list[StudyGrid]) -> tuple[StudyGrid, ...]:
    try:
        final = distinct_labels(method for grid in grids for method in grid.methods)
    except InputError as error:
        raise error.at(origin) from None
    return tuple(replace(grid, methods=tuple(final[method] for method in grid.methods)) for grid in grids)


def _check_swept_keys(study: Study) -> None:
    """A swept key is one column of the tables, and so cannot be both a dataset's and an algorithm's."""
    of_datasets = {level.key for swept in study.swept_datasets().values() for level in swept.levels}
    for swept in study.swept_labels().values():
        for key in of_datasets.intersection(dict(swept.levels)):
            raise InputError(f"{study.origin}: both a dataset and {swept.stem} sweep {quote(key)}; rename the option")
