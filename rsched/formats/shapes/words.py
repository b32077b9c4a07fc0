"""What a header says of its column: its role, its unit, or that it is no machine."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from rsched.formats.cells.grid import Cell, name_of, narrow
from rsched.formats.shapes import vocabulary

_remembered = lru_cache(2**12, typed=True)  # a title is asked about many times

_LONGEST = 200  # characters of a header that are looked at
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")
_OF_TOOLS = ("power", "speed")  # measures, but for a power saw
_WORD_GAP = re.compile("(?<=[a-z])(?=[A-Z])|(?<=[\u3040-\ud7ff])(?=[A-Za-z])")  # as in DueDate and 機械A

LAST_RESORT = len(vocabulary.DURATIONS) - 1  # beside machines, a ship's length or a summary of their times


@_remembered
def header_key(cell: Cell) -> str:
    """A header without case, accents, spaces or punctuation."""
    letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name_of(cell)[:_LONGEST]).casefold()))
    return unicodedata.normalize("NFC", letters)


@_remembered
def bare_key(cell: Cell) -> str:
    """`header_key`, without a note in brackets at the end."""
    return header_key(_BRACKETS.sub("", narrow(name_of(cell)[:_LONGEST])))


@_remembered
def role_of(cell: Cell) -> str | None:
    """'job', 'release_min', 'release_max', 'release' or None."""
    if not isinstance(cell, str) or cell[:1].isdigit():
        return None
    for key in (header_key(cell), bare_key(cell)):
        for role, pattern in vocabulary.RELEASES.items():
            if pattern.fullmatch(key):
                return role
    return "job" if job_rank(bare_key(cell)) is not None else None


def job_rank(key: str) -> int | None:
    """How surely a header key means the job's name, from 0 for the surest."""
    return next((rank for rank, pattern in enumerate(vocabulary.JOB_NAMES) if pattern.fullmatch(key)), None)


def duration_rank(title: str) -> int | None:
    """How surely the title means a job's one duration, from 0 for the surest."""
    keys = bare_key(title), _without_unit(title)
    return next((rank for rank, pattern in enumerate(vocabulary.DURATIONS) if any(map(pattern.fullmatch, keys))), None)


@_remembered
def says(title: str | None, what: str) -> bool:
    """Whether the title is a word for `what`, which is a key of `vocabulary.KINDS`."""
    return title is not None and bool(vocabulary.KINDS[what].fullmatch(bare_key(title)))


def sides(title: str) -> tuple[str, str] | None:
    """What the rows and the columns are, by a corner such as 'Machine \\ Job'."""
    parts = [part for part in re.split(r"[\\/|×]| x | vs\.? ", narrow(title[:_LONGEST])) if header_key(part)]
    kinds = ["job" if says(part, "job") else "machine" if says(part, "machines") else "" for part in parts]
    return (kinds[0], kinds[1]) if sorted(kinds) == ["job", "machine"] else None


def is_release(title: str) -> bool:
    """Whether the title is one of the rarer names of a release, which count where the table has no commoner one."""
    return title == "r" or bool(vocabulary.RARER_RELEASE.fullmatch(_without_unit(title)))


def hints_at_release(title: str) -> bool:
    """Whether the title has a word that a release may go by, in one of several languages. It only guides advice."""
    return bool(vocabulary.RELEASE_HINT.search(header_key(title)))


def is_deadline(title: str) -> bool:
    """Whether the title is of a time by which a job should be done."""
    return bool(vocabulary.DEADLINE_HINT.search(header_key(title)))


def may_be_release(title: str) -> bool:
    """Whether the title leaves it open that the column holds releases."""
    if is_deadline(title) or title in ("d", "w", "q"):
        return False
    is_known = is_other_data(title) or is_measure(title) or role_of(title) == "job"
    return hints_at_release(title) or any(map(vocabulary.DATE_WORD.fullmatch, _words(title))) or not is_known


def unit_named(text: str) -> str | None:
    """The unit that 'min', '[h]' or 'in hours' is."""
    word = narrow(text).strip("()[]. ").removeprefix("in ")
    return vocabulary.UNITS.get(word if len(word) == 1 else word.lower())


def stated_unit(title: str, *, short: bool = False) -> str | None:
    """The unit in 'Mill (h)' or 'Hours on mill'; with `short`, also in 'time_h'. 'Oven (D)' states none."""
    if note := _BRACKETS.search(narrow(title[:_LONGEST])):
        return "hours" if note[1] == "時間" else unit_named(note[1])  # which alone is any time
    words = _words(title) or [""]
    ends = [word for word in (words[-1], words[0]) if word[3:] or word == "hrs"] + words[1:][-1:] * short
    return next(filter(None, map(vocabulary.UNITS.get, ends)), None)


def has_foreign_unit(title: str) -> bool:
    """Whether the title ends in a unit of time that --unit does not offer."""
    return any(map(vocabulary.FOREIGN_UNIT.fullmatch, _words(title)[1:][-1:]))


def unit_mentioned(text: str) -> str | None:
    """The unit that a line such as 'All times in hours' speaks of."""
    return next((vocabulary.UNITS[word] for word in _words(text) if word[3:] and word in vocabulary.UNITS), None)


def speaks_of_time(title: str) -> bool:
    """Whether the title has a word such as 'time' or 'hours'."""
    return bool(vocabulary.TIME_WORD.search(header_key(title)))


def speaks_of_eligibility(title: str) -> bool:
    """Whether the title has a word such as 'eligible' or 'allowed'."""
    return any(says(word, "allowed") for word in _words(title) if not word.startswith("run"))


def is_setup(title: str) -> bool:
    """Whether the column holds setup times."""
    return bool(vocabulary.SETUP.search(header_key(title)))


def is_other_data(title: str) -> bool:
    """Whether the header has a word, such as 'due' or 'weight', that no machine is likely to be called."""
    words = _words(title)
    return (
        title == "#"
        or any(map(vocabulary.OTHER_WORD.fullmatch, words))
        or any(map(vocabulary.OTHER_LAST_WORD.fullmatch, words[-1:]))
    )


@_remembered
def is_measure(title: str) -> bool:
    """Whether the whole title names a property of a job, as 'RAM (GB)', 'Filament (g)' and 'is_urgent' do."""
    title = narrow(title[:_LONGEST])
    note = _BRACKETS.search(title)
    if vocabulary.OTHER_UNIT.fullmatch(note[1] if note else title[-1:].strip("g")):
        return True
    bare = re.sub("^n_|_[gJW]$", "", _BRACKETS.sub("", title))  # as in n_parts and power_W, but not "Area W"
    words = [word for word in _words(bare) if not vocabulary.FILLER.fullmatch(word)]
    if words[1:] and words[0] in ("is", "has", "needs"):
        return not says(words[1], "allowed")
    if re.search(r"(?<![a-z])m(?:achine)?[ _]?\d", title, re.IGNORECASE):  # as in "M1 energy"
        words = [word for word in words if not word.isdigit()]
    is_word = vocabulary.MEASURE.fullmatch
    return bool(is_word(bare_key(title)) or (words and all(is_word(header_key(word)) for word in words)))


def hints_at_measure(title: str) -> bool:
    """Whether the title starts or ends with a word such as 'energy'. It only leads to a note."""
    words = _words(_BRACKETS.sub("", title[:_LONGEST]))
    return any(vocabulary.MEASURE.fullmatch(header_key(w)) for w in words[:1] + words[-1:] if w not in _OF_TOOLS)


def is_quantity(title: str) -> bool:
    """Whether the title is of a job's number of pieces."""
    return any(vocabulary.QUANTITY.fullmatch(header_key(word)) for word in _words(_BRACKETS.sub("", title)))


def companions(titles: Iterable[str]) -> set[str]:
    """The titles that tell more of another's machine: 'energy_saw' beside 'Saw', or 'M1 wear' beside 'M1 time'."""
    words = {title: _words(_BRACKETS.sub("", title[:_LONGEST])) for title in titles}
    machines = {tuple(w for w in found if not speaks_of_time(w)): speaks_of_time(t) for t, found in words.items()}
    return {
        title
        for title, found in words.items()
        if found[1:] and not speaks_of_time(title)
        for word, rest in ((found[0], tuple(found[1:])), (found[-1], tuple(found[:-1])))
        if rest in machines and word[2:] and (machines[rest] or (is_measure(word) and word not in _OF_TOOLS))
    }


@_remembered
def stem(title: str) -> str | None:
    """What is left of 'M1', 'Mill 2 (h)' or 'Quay N' without its number or letter, if it has one."""
    words = _words(_BRACKETS.sub("", title[:_LONGEST]) if stated_unit(title) else title)
    if any(map(str.isdigit, words)):
        return "".join(word for word in words if not word.isdigit())
    return "".join(words[:-1]) if words[1:] and len(words[-1]) == 1 else None


def numbered_alike(titles: Iterable[str]) -> set[str]:
    """The titles that differ from another in a number or letter alone, and any such as 'M1' or 'Machine 3'."""
    stems = {title: stem(title) for title in titles}
    counts = Counter(stems.values())
    return {title for title, key in stems.items() if key is not None and (counts[key] > 1 or says(key, "a machine"))}


def all_numbered(titles: Iterable[str], what: str) -> bool:
    """Whether there are titles, and each is a word for `what` with a number."""
    found = (says(stem(title), what) for title in titles)
    return next(found, False) and all(found)


@_remembered
def _without_unit(title: str) -> str:
    words = _words(_BRACKETS.sub("", narrow(title[:_LONGEST])))
    if words[1:] and words[-1] in vocabulary.UNITS:
        words = words[: -2 if words[-2] == "in" else -1]
    return header_key("".join(words))


def _words(title: str) -> list[str]:
    spaced = _WORD_GAP.sub(" ", title[:_LONGEST])
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())
