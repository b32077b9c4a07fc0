"""The layouts of public R||Cmax benchmarks, which are numbers and white space only.

- Fanjul-Peyro and Ruiz, condensed: `n`, `m`, then each job's m times.
- Fanjul-Peyro and Ruiz, original: `n m 1`, `m`, then for each job m pairs `machine time`, counted from 0.
- Braun et al.: `n m 0`, then each job's m times.
- Akram et al., for identical machines: `p p_cmax n m`, then each job's one time, then 0.
"""

import re
from collections.abc import Iterator
from itertools import islice

from rsched.errors import InputError, quote
from rsched.formats.cells.grid import Row
from rsched.formats.shapes.roles import Columns
from rsched.formats.shapes.table import Sheet
from rsched.model.instance import check_size, numbered

_START = re.compile(r"\s*(\d{1,9})\s+(\d{1,9})(?:[ \t]+([01])(?=[ \t]*\n))?\s", re.ASCII)
_IDENTICAL = re.compile(r"\s*p\s+p_cmax\s+(\d{1,9})\s+(\d{1,9})(\s)", re.ASCII | re.IGNORECASE)


def is_benchmark(text: str) -> bool:
    """Whether the text opens with the numbers of jobs and machines."""
    if _IDENTICAL.match(text):
        return True
    return bool(_START.match(text)) and not re.search(r"[,;]|[^\W\d_]{4}", text[:200])


def benchmark_sheet(name: str, text: str) -> tuple[Sheet, Columns]:
    """The file as a table in which every job is released at 0."""
    start = _IDENTICAL.match(text) or _START.match(text)
    assert start
    n, m = int(start[1]), int(start[2])
    try:
        check_size(n, m)
    except InputError as error:
        raise error.at(f"{name}, line 1") from None
    if (setups := text.find("SSD")) >= 0:
        line = text.count("\n", 0, setups) + 1
        raise InputError(f"{name}, line {line}: 'SSD' starts setup times, which are a different problem")
    words = (word[0] for word in re.compile(r"\S+").finditer(text, start.end()))
    has_pairs, is_identical = start[3] == "1", start.re is _IDENTICAL
    width = 1 if is_identical else m * (1 + has_pairs)
    if has_pairs and (repeated := next(words, "")) != str(m):
        raise InputError(f"{name}, line 2: expected the number of machines, {m}, but found {quote(repeated)}")

    def rows() -> Iterator[Row]:
        for job in range(1, n + 1):
            cells = list(islice(words, width))
            if len(cells) < width or (is_identical and cells == ["0"]):
                raise InputError(f"{name}, job {job}: the file ends here, but promises {n} jobs on {m} machines")
            yield job, ["0", *(_by_machine(f"{name}, job {job}", cells) if has_pairs else cells * (m // width))]
        extra = next(words, None)
        if is_identical and extra is None:  # the last time may have been cut short
            raise InputError(f"{name}: the 0 that closes the {n} times is missing")
        if is_identical and extra == "0":
            extra = next(words, None)
        if extra is not None:
            raise InputError(f"{name}: {quote(extra)} follows the last of {n} jobs on {m} machines")

    machines = numbered("M", m)
    columns = Columns(None, 0, 0, {machine: k for k, machine in enumerate(machines, 1)})
    return Sheet(name, (0, ["release", *machines]), rows(), row_word="job"), columns


def _by_machine(where: str, pairs: list[str]) -> list[str]:
    times, machines = dict(zip(pairs[::2], pairs[1::2], strict=True)), list(map(str, range(len(pairs) // 2)))
    if missing := [machine for machine in machines if machine not in times]:
        raise InputError(f"{where}: there is no time for machine {missing[0]}")
    return [times[machine] for machine in machines]
