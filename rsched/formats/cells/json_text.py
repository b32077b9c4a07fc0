"""JSON read strictly: numbers stay exact, and a repeated key is a fault and not an overwrite."""

import json
import re
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import Any

import numpy as np

from rsched.errors import InputError, quote
from rsched.formats.cells.grid import check_area
from rsched.limits import MAX_JOBS, MAX_ROWS, MAX_TABLE_CELLS

_CACHED_NUMBERS = 2**16
_CHUNK = 2**22  # bytes
_DEEPEST_LIST = 4  # that holds jobs or a row of times
_IS_SIGN = np.isin(np.arange(256), list(b'"[]{},'))
_STEPS = np.isin(np.arange(256), list(b"[{")).astype(np.int8) - np.isin(np.arange(256), list(b"]}"))


def is_json(text: str) -> bool:
    """Whether the text starts as a JSON object or list does, even after a comment, and not as a title in brackets."""
    return bool(re.match(r"""\s*(```json|/[/*].*\n\s*[{\[]|\{\s*(["'}/]|$)|\[\s*([{\["\]]|$))""", text))


def parse_json(name: str, text: str) -> Any:
    """The document, with every number as a Decimal."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"{name}: the key {quote(key)} is repeated within one object")
            found[key] = value
        return found

    _check_size(name, text)
    try:
        number = lru_cache(_CACHED_NUMBERS)(Decimal)  # equal numbers share one object, which saves most of the memory
        numbers = {"parse_float": number, "parse_int": number, "parse_constant": Decimal}
        document = json.JSONDecoder(object_pairs_hook=unique, **numbers).decode(text)  # type: ignore[arg-type]
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(document, ensure_ascii=False, default=str).encode()
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except UnicodeEncodeError:
        raise InputError(f"{name}: a \\u escape is half of a character") from None
    except (RecursionError, InvalidOperation):
        raise InputError(f"{name}: the JSON is nested too deeply, or a number is out of range") from None
    return document


def _check_size(name: str, text: str) -> None:
    """Refuse a document that is past the limits before it is built, which would take many times its size."""
    if text.count(",") < MAX_ROWS:
        return
    data = np.frombuffer(text.replace("\\\\", "").replace('\\"', "").encode(errors="replace"), np.uint8)
    quotes = depth = values = 0
    items = dict.fromkeys(range(1, _DEEPEST_LIST + 1), 0)  # so far, in the list that is open at each depth
    for start in range(0, len(data), _CHUNK):
        chunk = data[start : start + _CHUNK]
        signs = chunk[_IS_SIGN[chunk]]
        is_quote = signs == ord('"')
        signs = signs[(quotes + is_quote.cumsum(dtype=np.int32)) % 2 == 0]
        quotes += int(is_quote.sum())
        steps = _STEPS[signs]
        depths = depth + steps.cumsum(dtype=np.int32)
        depth += int(steps.sum())
        is_comma = signs == ord(",")
        values += int(is_comma.sum())
        for level, before in items.items():
            commas, opens = (np.flatnonzero(which & (depths == level)) for which in (is_comma, steps > 0))
            counts = np.diff(commas.searchsorted(opens), prepend=-before, append=len(commas))
            items[level] = int(counts[-1])
            if counts.max() >= MAX_ROWS:
                limit = f"{MAX_ROWS:,} rows of a table, and {MAX_JOBS:,} jobs"
                raise InputError(f"{name}: a list has over {MAX_ROWS:,} entries; the limits are {limit}")
        if values >= MAX_TABLE_CELLS:
            raise InputError(f"{name}: it has more values than the limit of {MAX_TABLE_CELLS:,} cells")


def as_rows(name: str, records: list[dict[str, Any]]) -> tuple[list[str], list[list[Any]]]:
    """Objects as a table: every key, and a row for each object, with None where it lacks a key."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_area(name, len(records), len(keys))
    return keys, [list(map(record.get, keys)) for record in records]
