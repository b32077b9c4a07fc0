"""Datasets that a user writes as a function."""

import hashlib
import json
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from rsched.errors import InputError, counted, quote
from rsched.experiment.any_dataset import AnyDataset, check_name
from rsched.experiment.datasets import BUILT_IN
from rsched.experiment.shops import SHOPS
from rsched.model.instance import Instance
from rsched.solvers.plugins import describe_raise

log = logging.getLogger(__name__)

Generator = Callable[[int, int, np.random.Generator], Instance]
G = TypeVar("G", bound=Generator)

REGISTERED: dict[str, Generator] = {}


def register_dataset(name: str) -> Callable[[G], G]:
    """A decorator that adds a dataset: a function of `(m, n, random)` that returns an `Instance` of that size.

    `random` is a NumPy generator, which depends on the config's seed, the name and the replication.
    """
    if not isinstance(name, str):
        raise InputError(f'a dataset needs a name, as in @rsched.register_dataset("mine"), and not {quote(name)}')
    check_name(name)
    if name.upper() in BUILT_IN or name.lower() in SHOPS:
        raise InputError(f"{quote(name)} is a built-in dataset; choose another name")

    def add(function: G) -> G:
        REGISTERED[name] = function
        return function

    return add


@dataclass(frozen=True)
class OwnDataset(AnyDataset):
    """A registered function, whose answers are checked."""

    is_own = True

    function: Generator
    _digests: dict[tuple[str, int, int, int, int], str] = field(default_factory=dict, compare=False)
    _repeated: set[int] = field(default_factory=set, compare=False)  # the seeds for which that has been said

    def draw(self, seed: int, replication: int, m: int, n: int) -> Instance:
        """⟨m, n⟩. Every size of a replication starts from the same draws."""
        entropy = int.from_bytes(hashlib.sha256(json.dumps([seed, self.name, replication]).encode()).digest())
        place = f"dataset {self.name}, m = {m}, n = {n}, replication {replication}"
        key = self.name, seed, replication, m, n  # a dataset that has this one as its base shares the record
        if key not in self._digests:
            self._digests[key] = self._call(place, m, n, entropy).digest
        instance = self._call(place, m, n, entropy)
        if instance.digest != self._digests[key]:
            raise InputError(f"{place}: its function returned two different instances; draw from `random` alone")
        if (
            instance.digest == self._digests.get((self.name, seed, replication - 1, m, n))
            and seed not in self._repeated
        ):
            self._repeated.add(seed)
            advice = "Intervals and tests take replications as independent, so draw from `random`"
            log.warning("%s: this is the same instance as in the replication before. %s", place, advice)
        return instance

    def _call(self, place: str, m: int, n: int, entropy: int) -> Instance:
        try:
            with _without_notes() if self._digests else nullcontext():  # each instance would repeat the first one's
                instance = self.function(m, n, np.random.default_rng(entropy))
        except (Exception, SystemExit) as error:
            raise InputError(f"{place}: {describe_raise(error, 'its function')}") from error
        if not isinstance(instance, Instance):
            kind = "nothing" if instance is None else f"a {type(instance).__name__}"
            raise InputError(f"{place}: its function returned {kind}; rsched.Instance.from_arrays makes an Instance")
        if (instance.m, instance.n) != (m, n):
            size = f"{counted(instance.m, 'machine')} and {counted(instance.n, 'job')}"
            raise InputError(f"{place}: its function returned the wrong size, {size}; the times have one row a job")
        return instance


@contextmanager
def _without_notes() -> Iterator[None]:
    notes = logging.getLogger("rsched")
    level = notes.level
    notes.setLevel(logging.ERROR)
    try:
        yield
    finally:
        notes.setLevel(level)
