"""Fitting a user's names into the room that there is. A Chinese or Japanese character takes two columns."""

from itertools import accumulate

from wcwidth import wcswidth, wcwidth


def shorten(name: str, most: int) -> str:
    """The name on one line of so many columns, cut in the middle if need be, as names tend to differ at their ends."""
    name = " ".join("".join(char if char.isprintable() else " " for char in name).split())
    if wcswidth(name) <= most:
        return name
    return f"{head(name, most // 2)}…{head(name[::-1], (most - 1) // 2)[::-1]}"


def head(name: str, columns: int) -> str:
    """As much of the name's beginning as fits."""
    return name[: sum(width <= columns for width in accumulate(map(wcwidth, name)))]
