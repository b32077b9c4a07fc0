"""A checked config, and the runs that it asks for."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

from rsched.errors import InputError
from rsched.experiment.any_dataset import AnyDataset
from rsched.experiment.datasets import Dataset, Generated
from rsched.experiment.levels import Swept
from rsched.model.instance import Instance
from rsched.solvers.plugins import Plugin


@dataclass(frozen=True)
class Method:
    """An algorithm with its settings.

    Attributes
    ----------
    label
        Its name in tables.
    seed
        Of its first run; see `Run.seed`.
    timeout
        Seconds after which a run counts as hung.
    options
        A plugin's own choices, as JSON with sorted keys.
    proof
        Whether the run keeps the evidence for its bounds.
    trace
        Whether the run keeps a trace. That changes no result, and so is no part of its identity.
    repeats
        How many seeds it gets on each instance.
    swept
        Its label taken apart.
    """

    algorithm: str
    label: str
    objective: str
    time_limit: float | None
    iterations: int | None
    seed: int
    timeout: float
    plugin: Plugin | None
    threads: int
    options: str
    proof: bool
    trace: bool
    repeats: int
    swept: Swept

    @cached_property
    def settings(self) -> str:
        """All that can change a result, apart from the instance, the algorithm's name and the seed."""
        settings = {
            "objective": self.objective,
            "time_limit": None if self.time_limit is None else float(self.time_limit),
            "iterations": self.iterations,
            "threads": self.threads if self.threads > 1 else None,
            "plugin": self.plugin.digest if self.plugin else None,
            "options": json.loads(self.options) or None,
            "proof": self.proof or None,
        }
        return json.dumps({key: value for key, value in settings.items() if value is not None})


@dataclass(frozen=True)
class Judging:
    """What is done with the schedules once the algorithms have returned.

    Attributes
    ----------
    time_limit, iterations
        The budget for each schedule's true regret.
    scenarios, seed
        The number of typical days, or 0, and what draws them.
    proof
        Whether each run gets a checked proof.
    """

    time_limit: float | None
    iterations: int | None
    scenarios: int
    seed: int
    proof: bool

    @property
    def budget(self) -> str:
        """The budget as the store notes it."""
        return json.dumps({"time_limit": self.time_limit, "iterations": self.iterations})


@dataclass(frozen=True)
class InstanceFile:
    """One of the user's instances. It is read once, so an edit during a study cannot mix two versions."""

    name: str
    instance: Instance

    def build(self) -> Instance:
        """The instance."""
        return self.instance


_Cell = tuple[AnyDataset, int, int] | InstanceFile


class Run(NamedTuple):
    """One algorithm on one instance."""

    source: Generated | InstanceFile
    replication: int
    method: Method
    repeat: int = 1

    @property
    def seed(self) -> int:
        """The algorithm's seed. A file is the same in every replication, so there no seed may come twice."""
        step = self.method.repeats if isinstance(self.source, InstanceFile) else 1
        return self.method.seed + step * (self.replication - 1) + self.repeat - 1

    @property
    def cell(self) -> tuple[str, int, int]:
        """The dataset or file, m and n."""
        if isinstance(self.source, Generated):
            return self.source.dataset.label, self.source.m, self.source.n
        return self.source.name, self.source.instance.m, self.source.instance.n

    def key(self, digest: str) -> str:
        """The run's identity in a store, given the hash of its instance's content."""
        identity = f"{digest} {self.method.algorithm} {self.method.settings} {self.seed}"
        return hashlib.sha256(identity.encode()).hexdigest()[:32]


@dataclass(frozen=True)
class StudyGrid:
    """Every method on every instance: the files, or each ⟨m, n, D⟩."""

    methods: tuple[Method, ...]
    files: tuple[InstanceFile, ...] = ()
    datasets: tuple[AnyDataset, ...] = ()
    m: tuple[int, ...] = ()
    n: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        """Runs in one replication."""
        instances = len(self.files) + len(self.datasets) * len(self.m) * len(self.n)
        return instances * sum(method.repeats for method in self.methods)


@dataclass(frozen=True)
class Study:
    """What a config describes. `origin` is how the config was named on the command line."""

    name: str
    origin: str
    text: str
    seed: int
    replications: int
    grids: tuple[StudyGrid, ...]
    judging: Judging

    def runs(self) -> Iterator[Run]:
        """Each run once, even where grids overlap. Datasets and files keep the config's order."""
        cells: dict[_Cell, dict[tuple[str, str], Method]] = {}
        for grid in self.grids:
            own: list[_Cell] = [*grid.files, *product(grid.datasets, grid.m, grid.n)]
            for cell in own:
                methods = cells.setdefault(cell, {})
                for method in grid.methods:
                    name = method.label, method.objective
                    methods[name] = _merged(method, methods.get(name))
        ranks = {source: k for k, source in enumerate(dict.fromkeys(map(_source, cells)))}

        def order(cell: _Cell) -> tuple[int, ...]:
            return (ranks[cell],) if isinstance(cell, InstanceFile) else (ranks[cell[0]], *cell[1:])

        ordered = [(cell, cells[cell]) for cell in sorted(cells, key=order)]
        for replication, (cell, methods) in product(range(1, self.replications + 1), ordered):
            source = cell if isinstance(cell, InstanceFile) else Generated(cell[0], self.seed, replication, *cell[1:])
            for method in methods.values():
                for repeat in range(1, method.repeats + 1):
                    yield Run(source, replication, method, repeat)

    def swept_datasets(self) -> dict[str, Swept]:
        """The datasets that are levels of a sweep, by their names in tables."""
        datasets = (dataset for grid in self.grids for dataset in grid.datasets if dataset.levels)
        return {dataset.label: Swept(dataset.name, dataset.levels) for dataset in datasets}

    def swept_labels(self) -> dict[str, Swept]:
        """The same for the algorithms."""
        return {method.label: method.swept for grid in self.grids for method in grid.methods if method.swept.levels}

    def check(self, replications: int) -> None:
        """Refuse the study if a grid's largest instance cannot be generated in its first replications."""
        largest = [(dataset, max(grid.m), max(grid.n)) for grid in self.grids for dataset in grid.datasets]
        try:
            for replication, (dataset, m, n) in product(range(1, replications + 1), largest):
                dataset.instance(self.seed, replication, m, n)
        except InputError as error:
            raise error.at(self.origin) from None

    def generated(self) -> list[Generated]:
        """The generated instances, masters included."""
        found: dict[Generated, None] = {}
        for source, replication, *_ in self.runs():
            if isinstance(source, Generated):
                if isinstance(dataset := source.dataset, Dataset):
                    found[Generated(dataset, self.seed, replication, dataset.machines, dataset.jobs)] = None
                found[source] = None
        return list(found)


def _merged(method: Method, earlier: Method | None) -> Method:
    """One that comes twice for a cell gets all that either entry asks for."""
    if earlier is None:
        return method
    return replace(method, repeats=max(method.repeats, earlier.repeats), trace=method.trace or earlier.trace)


def _source(cell: _Cell) -> AnyDataset | InstanceFile:
    return cell if isinstance(cell, InstanceFile) else cell[0]
