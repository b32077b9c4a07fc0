"""What a header says of its column: its role, its unit, or that it is no machine."""

import re
import unicodedata
from collections.abc import Sequence

from rsched.formats.cells.grid import Cell, name_of

_LONGEST = 200  # characters of a header that are looked at
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), "seconds"),
    **dict.fromkeys(("min", "mins", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hours"), "hours"),
    **dict.fromkeys(("d", "days"), "days"),
}
_TIME = "(?:date|time)?"
_RELEASE = f"(?:release|arrival|ready|available|window|eta|r){_TIME}"
_EVENT = f"(?:{_RELEASE}|start|delivery)?{_TIME}"
_ROLES = {
    "release_min": re.compile(
        f"{_RELEASE}(?:min|minimum|earliest|early|lo|low|lower|from|start|opens?)|(?:min|minimum){_RELEASE}"
        f"|earliest{_EVENT}|lo|min|from"
    ),
    "release_max": re.compile(
        f"{_RELEASE}(?:max|maximum|latest|late|hi|high|upper|to|until|end|closes?)|(?:max|maximum){_RELEASE}"
        f"|latest{_EVENT}|hi|max|to|until"
    ),
    "release": re.compile(f"(?:release|released|arrival|ready|available|eta){_TIME}"),
}
# In order of preference: with both `job` and `name`, the first names the job and the second is left out.
_JOB = (
    "jobs?",
    "job(?:id|name|no|nr|number)",
    "(?:task|(?:work)?order|lot|batch)(?:id|name|no|nr|number)?",
    "id",
    "name",
)
_OTHER_WORD = re.compile(
    "notes?|comments?|remarks?|description|due(?:date)?|deadlines?|weights?|prio(?:rity)?|customer|client|owner"
    "|product|quantity|qty|pcs|kg|amount|price|costs?|value|profit|penalty|delay|status|category|family|size"
    "|total|sum|average|index|unnamed"
)
_OTHER_LAST_WORD = re.compile("no|nr|number|id|type|colou?r|week|shift|day|date")  # but "Mill no 2" is a machine


def header_key(cell: Cell) -> str:
    """A header without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name_of(cell)[:_LONGEST]).casefold()))


def bare_key(cell: Cell) -> str:
    """`header_key`, without a note in brackets at the end."""
    return header_key(_BRACKETS.sub("", name_of(cell)[:_LONGEST]))


def role_of(cell: Cell) -> str | None:
    """'job', 'release_min', 'release_max', 'release' or None."""
    if not isinstance(cell, str) or cell[:1].isdigit():
        return None
    for key in (header_key(cell), bare_key(cell)):
        for role, pattern in _ROLES.items():
            if pattern.fullmatch(key):
                return role
    return "job" if job_rank(bare_key(cell)) is not None else None


def job_rank(key: str) -> int | None:
    """How surely a header key means the job's name, from 0 for the surest."""
    return next((rank for rank, pattern in enumerate(_JOB) if re.fullmatch(pattern, key)), None)


def header_score(cells: Sequence[Cell]) -> int:
    """How much a row looks like an instance's header. Of a header in two rows, the lower one wins."""
    return sum(2 if role.startswith("release_") else 1 for role in set(map(role_of, cells)) if role)


def stated_unit(title: str) -> str | None:
    """The unit in 'Mill (h)', 'Mill [in hours]' or 'Mill hours'. 'Oven (D)' states none."""
    if note := _BRACKETS.search(title[:_LONGEST]):
        word = note[1].strip().removeprefix("in ")
        return _UNITS.get(word if len(word) == 1 else word.lower())
    last = (_words(title) or [""])[-1]
    return _UNITS.get(last) if len(last) > 3 or last == "hrs" else None


def is_setup(title: str) -> bool:
    """Whether the column holds setup times."""
    return bool(re.search("setup|changeover", header_key(title)))


def is_other_data(title: str) -> bool:
    """Whether the header has a word, such as 'due' or 'weight', that no machine is likely to be called."""
    words = _words(title)
    return title == "#" or any(map(_OTHER_WORD.fullmatch, words)) or any(map(_OTHER_LAST_WORD.fullmatch, words[-1:]))


def _words(title: str) -> list[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", title[:_LONGEST])
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())
