"""The `read:` part of a config."""

from typing import Any

from rsched.errors import InputError
from rsched.formats.options import CHOICES, LISTS, ReadOptions
from rsched.formats.yaml_tree import Node


def read_options(node: Node | None) -> ReadOptions:
    """The options for a grid's files."""
    if node is None:
        return ReadOptions()
    options: dict[str, Any] = {}
    for key, value in node.fields(ReadOptions.__dataclass_fields__).items():
        if key in LISTS:
            options[key] = [item.text() for item in value.items()]
        elif key == "count" and value.is_mapping:
            options[key] = {name.text(): number.text() for name, number in value.entries()}
        else:
            options[key] = value.choice(key, CHOICES[key]) if key in CHOICES else value.text()
    try:
        return ReadOptions(**options)
    except InputError as error:
        raise error.at(node.place) from None
