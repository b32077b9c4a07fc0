"""Files in memory."""

import io

import openpyxl

from rsched.formats.instance import parse_instance
from rsched.formats.options import ReadOptions
from rsched.formats.source import Source


def parse(data, **options):
    return parse_instance(Source("f", data.encode() if isinstance(data, str) else data), ReadOptions(**options))


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def lines(text):
    """A small file that is written on one line, with ' / ' between its own."""
    return text.replace(" / ", "\n") + "\n" if isinstance(text, str) else text


def brief(instance):
    """Such as 'M1 M2: a 0-2 6 9; b 3 - 5': the machines, and then each job with its release and its times."""

    def number(ticks):
        return f"{float(instance.units(ticks)):g}"

    jobs = [
        " ".join([job, number(lo) + f"-{number(hi)}" * (int(hi) > int(lo)), *(number(t) if t else "-" for t in times)])
        for job, lo, hi, times in zip(
            instance.jobs, instance.release_min, instance.release_max, instance.processing, strict=True
        )
    ]
    return f"{' '.join(instance.machines)}: {'; '.join(jobs)}"
