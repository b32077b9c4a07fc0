"""YAML read as text with line numbers, and given a type only where a config asks for one.

So `1e3` is a number wherever a number is due, and `no` or `007` is a name wherever a name is.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal

import yaml

from rsched import limits
from rsched.errors import InputError, Problems, quote, suggest

_NUMBER = re.compile(r"[+-]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)


@dataclass(frozen=True)
class Node:
    """A value in a YAML file. `path` leads to it, as in `grids[1].m`."""

    source: str
    path: str
    raw: yaml.Node

    @classmethod
    def parse(cls, source: str, text: str) -> "Node":
        """The root of the file's one document."""
        try:
            _check_size(source, text)
            root = yaml.compose(text, yaml.SafeLoader)
        except yaml.MarkedYAMLError as error:
            line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
            tabs = "; indent with spaces, not tabs" if "'\\t'" in str(error.problem) else ""
            cause = " ".join(filter(None, (error.context, error.problem)))
            raise InputError(f"{source}{line}: not valid YAML: {cause}{tabs}") from None
        except yaml.YAMLError as error:
            raise InputError(f"{source}: not valid YAML: {' '.join(str(error).split())}") from None
        if root is None:
            raise InputError(f"{source}: the file is empty")
        return cls(source, "", root)

    @property
    def is_mapping(self) -> bool:
        """Whether this holds keys and values."""
        return isinstance(self.raw, yaml.MappingNode)

    @property
    def is_list(self) -> bool:
        """Whether this holds a list."""
        return isinstance(self.raw, yaml.SequenceNode)

    @property
    def is_empty(self) -> bool:
        """Whether there is no value, or an empty list or mapping."""
        return not self.raw.value or self.raw.tag.endswith(":null")

    @property
    def place(self) -> str:
        """The file, line and path."""
        return f"{self.source}, line {self.raw.start_mark.line + 1}" + (f", {self.path}" if self.path else "")

    def refusal(self, cause: str) -> InputError:
        """An error about this value."""
        return InputError(f"{self.place}: {cause}")

    def entries(self) -> list[tuple["Node", "Node"]]:
        """A mapping's keys and values, with `<<` merged in. A repeated key is refused."""
        if not self.is_mapping:
            raise self.refusal(f"expected keys with values, but found {self._described()}")
        merged: dict[str, tuple[Node, Node]] = {}
        own: dict[str, tuple[Node, Node]] = {}
        for raw_key, raw_value in self.raw.value:
            key = Node(self.source, self.path, raw_key)
            name = folded(key.text())
            value = Node(self.source, f"{self.path}.{key.text()}".lstrip("."), raw_value)
            if name in own:
                raise key.refusal(f"the key {quote(key.text())} repeats line {own[name][0].raw.start_mark.line + 1}")
            if name == "<<":
                merged = {folded(k.text()): (k, v) for base in value.items() for k, v in base.entries()} | merged
            else:
                own[name] = key, value
        return list((merged | own).values())

    def fields(self, known: Collection[str], required: Collection[str] = ()) -> dict[str, "Node"]:
        """A mapping's values by key, in any case. Unknown keys are refused."""
        problems, found = Problems(), dict[str, Node]()
        for key, value in self.entries():
            if folded(key.text()) not in known:
                problems.add(f"{key.place}: unknown key {quote(key.text())}{suggest(key.text(), known)}")
            found[folded(key.text())] = value
        problems.check()
        problems.add(*(f"{self.place}: the key {quote(key)} is missing" for key in required if key not in found))
        problems.check()
        return found

    def items(self) -> list["Node"]:
        """A list's values; anything else counts as a list of one."""
        if not isinstance(self.raw, yaml.SequenceNode):
            return [self]
        if not self.raw.value:
            raise self.refusal("the list is empty")
        return [Node(self.source, f"{self.path}[{k}]", raw) for k, raw in enumerate(self.raw.value, 1)]

    def text(self) -> str:
        """A single value, as written."""
        if not isinstance(self.raw, yaml.ScalarNode) or self.raw.tag.endswith(":null") or not self.raw.value.strip():
            raise self.refusal(f"expected a single value, but found {self._described()}")
        if re.search("[\0\ud800-\udfff]", self.raw.value):
            raise self.refusal("the value holds an escape that is no character")
        return self.raw.value.strip()

    def choice(self, what: str, choices: Collection[str]) -> str:
        """One of the choices, in any case."""
        for choice in choices:
            if folded(choice) == folded(self.text()):
                return choice
        raise self.refusal(f"unknown {what} {quote(self.text())}{suggest(self.text(), choices)}")

    def flag(self) -> bool:
        """True or false."""
        return self.choice("value", ("true", "false")) == "true"

    def number(self, least: float, most: float) -> float:
        """A number in a range."""
        return float(self._decimal(least, most))

    def integer(self, least: int, most: int) -> int:
        """A whole number in a range."""
        value = self._decimal(least, most)
        if value != int(value):
            raise self.refusal(f"{quote(self.text())} is not a whole number")
        return int(value)

    def _decimal(self, least: float, most: float) -> Decimal:
        if not _NUMBER.fullmatch(self.text()):
            raise self.refusal(f"{quote(self.text())} is not a number")
        value = Decimal(self.text())
        if not Decimal(str(least)) <= value <= most:
            raise self.refusal(f"{quote(self.text())} is not between {least:,} and {most:,}")
        return value

    def _described(self) -> str:
        if isinstance(self.raw, yaml.ScalarNode):
            return quote(self.raw.value) if self.raw.value.strip() else "nothing"
        return "keys with values" if self.is_mapping else "a list"


def folded(key: str) -> str:
    """A key in the one form that all its spellings have."""
    return re.sub("[- ]", "_", key.casefold())


def _check_size(source: str, text: str) -> None:
    """Measure the document as it would be with every alias expanded, without expanding any."""
    anchors: dict[str | None, tuple[int, int]] = {}  # the nodes and the depth of what each anchor names
    opened: list[tuple[str | None, int]] = []
    deepest, total = [0], 0
    for event in yaml.parse(text, yaml.SafeLoader):
        where, depth = f"{source}, line {event.start_mark.line + 1 if event.start_mark else 1}", 0
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, total))
            deepest.append(0)
            total += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            (anchor, before), depth = opened.pop(), deepest.pop() + 1
            anchors[anchor] = total - before, depth
        elif isinstance(event, yaml.AliasEvent):
            if any(event.anchor == anchor for anchor, _ in opened):
                raise InputError(f"{where}: the alias {quote(event.anchor)} is inside what it names")
            size, depth = anchors.get(event.anchor, (1, 0))
            total += size
        elif isinstance(event, yaml.ScalarEvent):
            total += 1
        deepest[-1] = max(deepest[-1], depth)
        if len(opened) + depth > limits.MAX_CONFIG_DEPTH:
            raise InputError(f"{where}: nested deeper than the limit of {limits.MAX_CONFIG_DEPTH} levels")
        if total > limits.MAX_CONFIG_NODES:
            raise InputError(f"{where}: more values, aliases included, than the limit of {limits.MAX_CONFIG_NODES:,}")
