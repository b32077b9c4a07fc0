"""The layouts of public benchmarks, which are numbers and white space only. docs/formats.md describes them."""

import re

from rsched.errors import InputError, counted, quote
from rsched.formats.jobs.sources.bare_matrix import EITHER_WAY
from rsched.formats.jobs.table import Column, JobTable, titles
from rsched.formats.options import BENCHMARKS, ONE_DURATION, ReadOptions
from rsched.formats.source import faults_at
from rsched.limits import MAX_JOBS
from rsched.model.instance import check_size

PLAIN, PAIRS, BRAUN, IDENTICAL = BENCHMARKS
_SIZES = r"\s*(\d{1,9})\s+(\d{1,9})"
# In the order in which they are tried: how the file starts, and that in words.
_LAYOUTS = {
    IDENTICAL: (rf"(?i)\s*p\s+p_cmax\s{_SIZES}\s", "'p p_cmax n m', then each job's one time, then 0"),
    PAIRS: (rf"{_SIZES}[ \t]+1[ \t]*\n", "'n m 1', m, then each job's m pairs of machine and time"),
    BRAUN: (rf"{_SIZES}[ \t]+0[ \t]*\n", "'n m 0', then each job's m times"),
    PLAIN: (rf"{_SIZES}\s", "n, m, then each job's m times"),
}
_BLOCKS = {"SSD": "setup times", "Resources": "limits on shared resources"}


def benchmark_layout(text: str, options: ReadOptions) -> str | None:
    """The layout that is asked for, or that the text opens like."""
    if options.layout in (None, ONE_DURATION) and not options.duration and _has_sizes_and_times(text):
        return PLAIN  # to be refused, or its sizes would be taken for jobs
    if options.layout or options.duration:
        return options.layout if options.layout in BENCHMARKS else None
    layout = next((name for name, (start, _) in _LAYOUTS.items() if re.match(start, text, re.ASCII)), None)
    if layout == IDENTICAL:
        return layout
    is_column = options.count and not re.search(r"\S[ \t]+\S", text)
    has_words = re.search(r"[,;]|[^\W\d_]{4}", re.split("|".join(_BLOCKS), text[:200])[0])
    return None if is_column or has_words else layout


def benchmark_table(name: str, text: str, layout: str, options: ReadOptions) -> JobTable:
    """The file as a table in which every job is released at 0."""
    pattern, described = _LAYOUTS[layout]
    shape = f"the benchmark layout {layout} ({described})"
    if layout == IDENTICAL and _has_sizes_and_times(text):
        first, second, *times = text.split()
        text = f"p p_cmax {len(times)} {second if int(first) == len(times) else first} {' '.join(times)} 0"
    if not (start := re.match(pattern, text, re.ASCII)):
        raise InputError(f"{name}, line 1: the file does not start as {shape} does")
    for word, what in _BLOCKS.items():
        if (at := text.find(word)) >= 0:
            raise InputError(
                f"{name}, line {text.count(chr(10), 0, at) + 1}: {quote(word)} starts {what}, which are a different "
                "problem; to solve the jobs without them, delete this line and all below it"
            )
    n, m = int(start[1]), int(start[2])
    try:
        columns = _columns(name, text[start.end() :], layout, n, m)
    except InputError as error:
        raise InputError(f"{error}; tried {shape}{_other_layouts(text)}") from None
    table = JobTable(name, f"{name}, line 1", columns, picked=titles(columns), form=shape)
    table.settled = {"release": options.release or "none", "layout": None}  # no releases, and nobody needs telling
    if layout == PLAIN and not options.layout:
        _doubt(table, text, start, n, m)
    return table


def without_sizes(text: str) -> str:
    """A matrix less a first line or two that give its sizes. Lines keep their numbers."""
    for sizes in (_SIZES, r"\s*(\d{1,9})"):
        if start := re.match(rf"{sizes}[ \t]*\n", text, re.ASCII):
            given, widths = sorted(map(int, start.groups())), _widths(text[start.end() :])
            if len(set(widths)) != 1 or widths[0] == 1:
                continue
            if given == sorted((len(widths), widths[0])) or (
                len(widths) in given and widths[0] not in _widths(start[0])
            ):
                return re.sub(r"\S", "", start[0]) + text[start.end() :]
    return text


def _columns(name: str, text: str, layout: str, n: int, m: int) -> list[Column]:
    with faults_at(f"{name}, line 1"):
        check_size(n, m)
    width, extra = {IDENTICAL: 1, PAIRS: 2 * m}.get(layout, m), layout in (IDENTICAL, PAIRS)
    words = text.split(maxsplit=n * width + extra + 1)
    if layout == PAIRS and (repeated := words.pop(0) if words else "") != str(m):
        raise InputError(f"{name}, line 2: expected the number of machines, {m}, but found {quote(repeated)}")
    is_closed = layout == IDENTICAL and words[-1:] == ["0"] and words.pop()
    sizes = f"{counted(n, 'job')} on {counted(m, 'machine')}"
    if len(words) < n * width:
        raise InputError(f"{name}, job {len(words) // width + 1}: the file ends here, but promises {sizes}")
    if len(words) > n * width:
        raise InputError(f"{name}: {quote(words[n * width])} follows the last of {sizes}")
    if layout == IDENTICAL and not is_closed:  # the last time may have been cut short
        raise InputError(f"{name}: the 0 that closes the {n} times is missing")
    if layout == PAIRS:
        order = list(map(str, range(m)))
        words = [
            t for j in range(n) for t in _by_machine(f"{name}, job {j + 1}", words[j * width : (j + 1) * width], order)
        ]
    cells = [words] * m if layout == IDENTICAL else [words[i::m] for i in range(m)]
    return [Column(f"M{i}", times, name, range(1, n + 1), i, "job") for i, times in enumerate(cells, 1)]


def _by_machine(where: str, pairs: list[str], machines: list[str]) -> list[str]:
    times = dict(zip(pairs[::2], pairs[1::2], strict=True))
    if missing := [machine for machine in machines if machine not in times]:
        raise InputError(f"{where}: there is no time for machine {missing[0]}")
    return [times[machine] for machine in machines]


def _doubt(table: JobTable, text: str, start: re.Match[str], n: int, m: int) -> None:
    """Many other problems are written as two sizes and a matrix. The published files have a line for each size."""
    if n != m and n > 1 and m > 1 and _widths(text[start.end() :]) == [n] * m:
        raise table.refusal(
            f"this promises {counted(n, 'job')} on {counted(m, 'machine')}, but {m} rows of {n} follow: {EITHER_WAY}"
        )
    if "\n" not in text[start.end(1) : start.start(2)]:
        rpq = f"; for release, time and tail, use --layout {ONE_DURATION} --release 1 --duration 2"
        table.notes.append(
            f"the layout {PLAIN} is only assumed, as files of other problems look the same: "
            f"check that each column is a machine{rpq * (m == 3)}"
        )


def _other_layouts(text: str) -> str:
    if _has_sizes_and_times(text):
        return (
            f". If the sizes are followed by one time a job, for equal machines, use --layout {IDENTICAL}; "
            "if there are no sizes, put the header 'duration' above the times"
        )
    widths = set(_widths(without_sizes(text)))
    if widths == {1}:
        return f". If each line is a job's duration, use --layout {ONE_DURATION}"
    one = f"if the first number in a row is a job's one duration, use --layout {ONE_DURATION} --duration 1"
    return f". For a matrix with no sizes: {EITHER_WAY}; {one}" if len(widths) == 1 else ""


def _has_sizes_and_times(text: str) -> bool:
    """Whether the numbers of jobs and machines, in either order, are followed by one time for each job."""
    start = re.match(rf"{_SIZES}[ \t]*\n", text, re.ASCII)
    sizes = set(map(int, start.groups())) if start else {1}
    return min(sizes) > 1 and max(sizes) <= MAX_JOBS and len(text.split(maxsplit=MAX_JOBS + 3)) - 2 in sizes


def _widths(text: str) -> list[int]:
    return [width for line in text.split("\n") if (width := len(line.split()))]
