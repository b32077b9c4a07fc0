"""The `datasets:` part of a config."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rsched import limits
from rsched.errors import InputError, quote
from rsched.experiment.datasets import BUILT_IN, INTERVAL_READINGS, Dataset
from rsched.experiment.yaml_tree import Node
from rsched.model.instance import check_size

_KEYS = ("base", "horizon", "segments", "processing", "offset", "master", "intervals")
_MOST_TIME = 10**9


def read_datasets(node: Node | None) -> dict[str, Dataset]:
    """The built-in datasets and the config's own. One named DS1 or DS2 changes the built-in one."""
    datasets = dict(BUILT_IN)
    for key, value in node.entries() if node else ():
        name = key.text().upper() if key.text().upper() in BUILT_IN else key.text()
        if not re.fullmatch(r"\w[\w.+-]{0,99}", name):
            raise key.refusal(f"a dataset's name is letters, digits and '.+-_', not {quote(name)}")
        datasets[name] = _dataset(name, value, datasets)
    return datasets


def _dataset(name: str, node: Node, known: dict[str, Dataset]) -> Dataset:
    fields = node.fields(_KEYS)
    base = known[fields["base"].choice("dataset", known)] if "base" in fields else known.get(name)
    if base is None:
        node.fields(_KEYS, required=("horizon", "segments"))
    changes: dict[str, Any] = {
        key: fields[key].integer(1, _MOST_TIME) for key in ("horizon", "segments") if key in fields
    }
    if "processing" in fields:
        changes["processing"] = _range(fields["processing"], lambda end: end.integer(1, _MOST_TIME))
    if "offset" in fields:
        changes["offset"] = _range(fields["offset"], lambda end: end.number(0, 1000))
    if "intervals" in fields:
        changes["intervals"] = fields["intervals"].choice("interval reading", INTERVAL_READINGS)
    for key, size in fields["master"].fields(("m", "n")).items() if "master" in fields else ():
        field, most = ("machines", limits.MAX_MACHINES) if key == "m" else ("jobs", limits.MAX_JOBS)
        changes[field] = size.integer(1, most)
    dataset = replace(base, name=name, **changes) if base else Dataset(name, **changes)
    if dataset.segments > dataset.horizon:
        raise node.refusal(f"a horizon of {dataset.horizon} cannot hold {dataset.segments} segments")
    try:
        check_size(dataset.jobs, dataset.machines)
    except InputError as error:
        raise error.at(node.place) from None
    return dataset


def _range(node: Node, read: Callable[[Node], float]) -> tuple[float, float]:
    if node.is_mapping:
        fields = node.fields(("from", "to"), required=("from", "to"))
        ends = [fields["from"], fields["to"]]
    else:
        ends = node.items()
    if len(ends) != 2 or read(ends[0]) > read(ends[1]):
        raise node.refusal("expected [least, most]")
    return read(ends[0]), read(ends[1])
