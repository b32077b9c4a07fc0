"""Reading options in YAML: a shop file, or the `read:` part of a config, which may name one."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from rsched import limits
from rsched.formats.options import OPTIONS, ReadOptions, texts
from rsched.formats.source import Source, faults_at
from rsched.formats.yaml_tree import Node

KEYS = tuple(name for name in OPTIONS if name != "shop")  # of a shop file


def read_options(given: Mapping[str, Any], places: Mapping[str, str] | None = None) -> ReadOptions:
    """The given options, over those of the file that `shop` names. Closed days and downtime add to the file's.

    Hours and the times of busy machines replace only those of the same machine.
    """
    own = {
        key: value
        for key, value in given.items()
        if value is not None and (value or not isinstance(value, tuple | list))
    }
    places = dict(places or {})
    if (path := own.pop("shop", None)) is None:
        return ReadOptions(**own, places=places)
    source = Source.open(path, limits.MAX_CONFIG_BYTES)
    root = Node.parse(source.name, source.text())
    stored, stored_places = _values(root.fields(KEYS))
    first, second = ReadOptions(**stored, places=stored_places), ReadOptions(**own, places=places)
    places = {key: place for key, place in stored_places.items() if key not in own} | places
    hours = first.hours_by_machine | second.hours_by_machine
    added = {
        "closed": texts(first.closed) + texts(second.closed),
        "down": texts(first.down) + texts(second.down),
        "busy_until": first.busy | second.busy,
        "hours": [f"{machine}={text}" if machine else text for machine, own in hours.items() for text in own],
    }
    for key in added.keys() & own.keys() & stored.keys():
        if key != "hours" or hours.keys() != second.hours_by_machine.keys():
            own[key], places[key] = added[key], f"{second.place(key)} or {first.place(key)}"
    return ReadOptions(**(stored | own), places=places)


def config_options(node: Node | None, locate: Callable[[str], Path]) -> ReadOptions:
    """The options for a grid's files. `locate` finds a path that the config gives."""
    given, places = _values(node.fields(OPTIONS) if node else {})
    if "shop" in given:
        given["shop"] = locate(given["shop"])
    return read_options(given, places)


def _values(nodes: dict[str, Node]) -> tuple[dict[str, Any], dict[str, str]]:
    """The options, each checked on its own, and where each stands. A shop's list may be left empty."""
    values: dict[str, Any] = {}
    for key, node in nodes.items():
        option = OPTIONS[key]
        if key in ("closed", "busy_until", "down") and node.is_empty:
            continue
        if key == "hours" and node.is_mapping:
            values[key] = [text for name, hours in node.entries() for text in _hours(name.text(), hours)]
        elif key == "down" and node.is_mapping:
            values[key] = [f"{name.text()}={span.text()}" for name, spans in node.entries() for span in spans.items()]
        elif key in ("count", "busy_until", "weights") and node.is_mapping:
            values[key] = {name.text(): value.text() for name, value in node.entries()}
        elif option.form != "one":
            values[key] = [item.text() for item in node.items()]
        else:
            values[key] = node.choice(key, option.choices) if option.choices else node.text()
        if not option.is_of_shop:
            with faults_at(node.place):
                ReadOptions(**{key: values[key]})
    return values, {key: node.place for key, node in nodes.items()}


def _hours(name: str, hours: Node) -> list[str]:
    """An entry of a mapping: days with their times, or a machine with its days and times."""
    said = [item.text() for item in hours.items()]
    if any(text[:1].isalpha() for text in said):
        return [f"{name}={text}" for text in said]
    return [f"{name} {','.join(said)}"]
