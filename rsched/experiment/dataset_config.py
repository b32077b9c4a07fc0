"""The `datasets:` part of a config."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from statistics import mean
from typing import Any, TypeVar

from rsched import limits
from rsched.errors import InputError, listing
from rsched.experiment.any_dataset import AnyDataset, check_name
from rsched.experiment.datasets import BUILT_IN, INTERVAL_READINGS, Dataset
from rsched.experiment.own_datasets import Generator, OwnDataset
from rsched.experiment.shops import SHOPS, ShopDataset
from rsched.experiment.sweep_config import Combination, combinations
from rsched.formats.yaml_tree import Node
from rsched.model.instance import check_size

log = logging.getLogger(__name__)

N = TypeVar("N", int, float)
Known = dict[str, tuple[AnyDataset, ...]]  # by name: the levels of a sweep, or else one dataset

_COMMON_KEYS = ("base", "widen")
_PAPER_KEYS = (*_COMMON_KEYS, "processing", "horizon", "segments", "offset", "master", "intervals")
_SHOP_KEYS = (*_COMMON_KEYS, "processing", "family", "load", "window", "decimals")
_ALL_KEYS = tuple(dict.fromkeys(_PAPER_KEYS + _SHOP_KEYS))
# Each kind's keys, and its words in a message.
_KINDS = {
    Dataset: (_PAPER_KEYS, "like the paper's"),
    ShopDataset: (_SHOP_KEYS, "of a shop's family"),
    OwnDataset: (_COMMON_KEYS, "that a plugin registers"),
}
_MOST_TIME = 10**9
_MOST_FACTOR = 1000  # of an offset, a load or a width
_MOST_DECIMALS = 6


def read_datasets(node: Node | None, registered: Mapping[str, Generator]) -> Known:
    """The built-in, the registered and the config's own. One with the name of either of the first two changes that."""
    given = {**BUILT_IN, **{name: OwnDataset(name, function) for name, function in registered.items()}}
    spellings = {name.casefold(): name for name in given}
    datasets: Known = {name: (dataset,) for name, dataset in given.items()}
    for key, value in node.entries() if node else ():
        name = spellings.get(key.text().casefold(), key.text())
        try:
            check_name(name)
        except InputError as error:
            raise error.at(key.place) from None
        datasets[name] = _levels(name, value, _with_shops(datasets), given.get(name))
    return _with_shops(datasets)


def note_capped_offsets(origin: str, datasets: Iterable[AnyDataset]) -> None:
    """Say where an offset of the user's asks for intervals that `redraw` throws away."""

    def is_capped(dataset: Dataset) -> bool:
        widest = dataset.offset[1] * mean(dataset.processing)
        return dataset.intervals == "redraw" and widest > dataset.horizon / dataset.segments

    own = (one for one in datasets if isinstance(one, Dataset) and one.offset != BUILT_IN["DS1"].offset)
    if names := [*dict.fromkeys(dataset.name for dataset in own if is_capped(dataset))]:
        log.warning(
            "%s: `offset` has little effect in %s, as `intervals: redraw` draws each interval again until it fits its "
            "segment. For wider intervals use `widen`, as in `widen: 2`.",
            origin,
            listing(names),
        )


def _with_shops(datasets: Known) -> Known:
    """The shops come last, so that a name in any case finds the config's own dataset first."""
    return datasets | {name: (shop,) for name, shop in SHOPS.items() if name not in datasets}


def _levels(name: str, node: Node, known: Known, namesake: AnyDataset | None) -> tuple[AnyDataset, ...]:
    """A dataset for each level of the sweep. One whose base is swept has the base's levels too."""
    fixed = node.fields((*_ALL_KEYS, "sweep"))
    found: list[AnyDataset] = []
    for values, levels in _sweep(fixed.pop("sweep", None), fixed):
        fields = fixed | values
        if isinstance(namesake, OwnDataset) and (others := fields.keys() - {"widen"}):
            raise node.refusal(f"a plugin registers this dataset, which takes widen, and no {listing(sorted(others))}")
        for base in _bases(name, node, fields, known, namesake):
            inherited = tuple(level for level in base.levels if level.key not in fields)
            found.append(_changed(replace(base, name=name, levels=inherited + levels), node, fields))
        if len(found) > limits.MAX_LEVELS:
            raise node.refusal(f"with those of its base, it has more levels than the limit of {limits.MAX_LEVELS:,}")
    return tuple(dict.fromkeys(found))


def _sweep(sweep: Node | None, fixed: dict[str, Node]) -> list[Combination]:
    lists = sweep.fields(_ALL_KEYS) if sweep else {}
    for key, values in lists.items():
        if key in fixed:
            raise values.refusal(f"{key} is swept, and also has a value of its own")
        if key == "master":
            raise values.refusal("masters of different sizes share no draws; list the sizes under a grid's m and n")
    return combinations(sweep, lists)


def _bases(
    name: str, node: Node, fields: dict[str, Node], known: Known, namesake: AnyDataset | None
) -> tuple[AnyDataset, ...]:
    if "base" in fields:
        return known[fields["base"].choice("dataset", known)]
    if "family" in fields:
        return (SHOPS[fields["family"].choice("family", SHOPS)],)
    if namesake:
        return (namesake,)
    if name.lower() in SHOPS and "horizon" not in fields:
        return (SHOPS[name.lower()],)
    if not fields.keys() <= set(_PAPER_KEYS):
        raise node.refusal(f"the key 'family' is missing; choose from {listing(list(SHOPS))}")
    if missing := [key for key in ("horizon", "segments") if key not in fields]:
        raise node.refusal(f"the key '{missing[0]}' is missing; or give a `base` to start from")
    return (BUILT_IN["DS1"],)  # for the defaults


def _changed(base: AnyDataset, node: Node, fields: dict[str, Node]) -> AnyDataset:
    keys, kind = _KINDS[type(base)]
    for key, value in fields.items():
        if key not in keys:
            raise value.refusal(f"a dataset {kind} has no {key}; its keys are {listing(keys)}")
    readers: dict[str, Callable[[Node], Any]] = {
        "widen": lambda value: Fraction(str(value.number(0, _MOST_FACTOR))),
        "processing": lambda value: _range(value, lambda end: end.integer(1, _MOST_TIME)),
        "horizon": lambda value: value.integer(1, _MOST_TIME),
        "segments": lambda value: value.integer(1, _MOST_TIME),
        "offset": lambda value: _range(value, lambda end: end.number(0, _MOST_FACTOR)),
        "intervals": lambda value: value.choice("interval reading", INTERVAL_READINGS),
        "family": lambda value: value.choice("family", SHOPS),
        "load": lambda value: value.number(0, _MOST_FACTOR),
        "window": lambda value: value.number(0, _MOST_TIME),
        "decimals": lambda value: value.integer(0, _MOST_DECIMALS),
    }
    dataset = replace(base, **{key: read(fields[key]) for key, read in readers.items() if key in fields})
    return _with_master(dataset, node, fields.get("master")) if isinstance(dataset, Dataset) else dataset


def _with_master(dataset: Dataset, node: Node, master: Node | None) -> Dataset:
    sizes = master.fields(("m", "n")) if master else {}
    if "m" in sizes:
        dataset = replace(dataset, machines=sizes["m"].integer(1, limits.MAX_MACHINES))
    if "n" in sizes:
        dataset = replace(dataset, jobs=sizes["n"].integer(1, limits.MAX_JOBS))
    if dataset.segments > dataset.horizon:
        raise node.refusal(f"a horizon of {dataset.horizon} cannot hold {dataset.segments} segments")
    try:
        check_size(dataset.jobs, dataset.machines)
    except InputError as error:
        raise error.at(node.place) from None
    return dataset


def _range(node: Node, read: Callable[[Node], N]) -> tuple[N, N]:
    if node.is_mapping:
        fields = node.fields(("from", "to"), required=("from", "to"))
        ends = [fields["from"], fields["to"]]
    else:
        ends = node.items()
    if len(ends) != 2 or read(ends[0]) > read(ends[1]):
        raise node.refusal("expected [least, most]")
    return read(ends[0]), read(ends[1])
