"""A config's `sweep`: keys with lists of values, which are crossed. Nothing after the config knows of sweeps."""

import json
import math
from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

from rsched import limits
from rsched.errors import InputError, quote
from rsched.experiment.levels import Level, Levels
from rsched.formats.yaml_tree import Node
from rsched.solvers.plugins import option_value


class Combination(NamedTuple):
    """One value for each swept key."""

    values: dict[str, Node]
    levels: Levels


def combinations(sweep: Node | None, lists: Mapping[str, Node]) -> list[Combination]:
    """Every combination of the lists' values, with the last key changing fastest. With no sweep, there is one."""
    if sweep is None:
        return [Combination({}, ())]
    if not lists:
        raise sweep.refusal("the sweep has no key; write one with its values, as in {time_limit: [1, 2]}")
    choices = [_choices(key, values) for key, values in lists.items()]
    count = math.prod(map(len, choices))
    if count > limits.MAX_RUNS:
        raise sweep.refusal(f"its {count:,} levels ask for more runs than the limit of {limits.MAX_RUNS:,}")
    if count > limits.MAX_LEVELS:
        raise sweep.refusal(f"it has {count:,} levels, and the limit for one sweep is {limits.MAX_LEVELS:,}")
    return [
        Combination({level.key: value for level, value in chosen}, tuple(level for level, _ in chosen))
        for chosen in product(*choices)
    ]


def _choices(key: str, values: Node) -> list[tuple[Level, Node]]:
    if not values.is_list:
        raise values.refusal(f"a sweep takes a list of values, as in {key}: [1, 2]")
    found: dict[Level, Node] = {}
    for value in values.items():
        level = Level(key, _text(typed_value(value)))
        if level in found:
            raise value.refusal(f"the value {quote(level.text)} comes twice")
        found[level] = value
    return list(found.items())


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, str) and value:
        return value
    return json.dumps(value, ensure_ascii=False)


def typed_value(node: Node) -> Any:
    """A value with the type that `--option` would give it. What stands in quotes is text."""
    if node.is_mapping:
        return {key.text(): typed_value(value) for key, value in node.entries()}
    if node.is_list:
        return [] if node.is_empty else [typed_value(item) for item in node.items()]
    if getattr(node.raw, "style", None):
        return node.raw.value
    text = node.raw.value or node.text()  # a key with no value is refused
    try:
        return None if text == "~" else option_value(text)
    except InputError as error:
        raise error.at(node.place) from None
