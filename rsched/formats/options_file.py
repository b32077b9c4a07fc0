"""Reading options in YAML: a shop file, or the `read:` part of a config, which may name one."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from rsched import limits
from rsched.errors import InputError
from rsched.formats.options import CHOICES, LISTS, ReadOptions
from rsched.formats.shop.options import ShopOptions
from rsched.formats.source import Source
from rsched.formats.yaml_tree import Node

KEYS = tuple(field.name for field in fields(ReadOptions) if field.name != "places")


def read_options(given: Mapping[str, Any], places: Mapping[str, str] | None = None) -> ReadOptions:
    """The given options, over those of the file that `shop` names. Closed days and busy machines add to the file's."""
    own = {
        key: value
        for key, value in given.items()
        if not (value is None or (isinstance(value, tuple | list) and not value))
    }
    places = dict(places or {})
    if (path := own.pop("shop", None)) is None:
        return ReadOptions(**own, places=places)
    source = Source.open(path, limits.MAX_CONFIG_BYTES)
    root = Node.parse(source.name, source.text())
    stored, stored_places = _values(root.fields(KEYS))
    first = ReadOptions(**stored, places=stored_places)
    both = {
        key: ShopOptions(**{key: own[key]}, places=places)
        for key in ("closed", "busy_until")
        if key in own and key in stored
    }
    places = {key: place for key, place in stored_places.items() if key not in own} | places
    for key, second in both.items():
        places[key] = f"{second.place(key)} or {first.place(key)}"
        before, after = getattr(first, key), getattr(second, key)
        own[key] = before | after if key == "busy_until" else before + after
    return ReadOptions(**(stored | own), places=places)


def config_options(node: Node | None, locate: Callable[[str], Path]) -> ReadOptions:
    """The options for a grid's files. `locate` finds a path that the config gives."""
    given, places = _values(node.fields((*KEYS, "shop")) if node else {})
    if "shop" in given:
        given["shop"] = locate(given["shop"])
    return read_options(given, places)


def _values(nodes: dict[str, Node]) -> tuple[dict[str, Any], dict[str, str]]:
    """The options, each checked on its own, and where each stands. A shop's list may be left empty."""
    values: dict[str, Any] = {}
    for key, node in nodes.items():
        if key in ("closed", "busy_until") and node.is_empty:
            continue
        if key == "hours" and node.is_mapping:
            values[key] = [
                f"{days.text()} {','.join(t.text() for t in times.items())}" for days, times in node.entries()
            ]
        elif key in ("count", "busy_until") and node.is_mapping:
            values[key] = {name.text(): value.text() for name, value in node.entries()}
        elif key in (*LISTS, "hours", "closed", "busy_until"):
            values[key] = [item.text() for item in node.items()]
        else:
            values[key] = node.choice(key, CHOICES[key]) if key in CHOICES else node.text()
        if key != "shop" and key not in ShopOptions.__dataclass_fields__:
            try:
                ReadOptions(**{key: values[key]})
            except InputError as error:
                raise error.at(node.place) from None
    return values, {key: node.place for key, node in nodes.items()}
