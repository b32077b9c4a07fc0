"""A column of times for each machine."""

from rsched.errors import Problems, advice
from rsched.formats.cells.times import is_date
from rsched.formats.shapes.lookalikes import as_duration, refuse_columns, refuse_restrictions, refuse_rows
from rsched.formats.shapes.roles import Roles
from rsched.formats.shapes.table import Column, Machine, Reading, is_blank, sized, titled, titles
from rsched.formats.shapes.words import companions, numbered_alike, says


def read(roles: Roles) -> Reading:
    """The shape of a table that has no other."""
    table, columns = roles.table, roles.picked
    if roles.options.machines is None:
        refuse_restrictions(roles)
    if columns is None:
        columns = _less_facts(roles, roles.candidates)
    if not columns:
        numbers = [column for column in roles.rest if column.has_amounts and column.title]
        hint = f"; if {titled(numbers[:1])} is the duration, use {as_duration(numbers[0])}" if numbers else ""
        hint += f"; if {titled(numbers)} are machines, use {advice('--machines', *titles(numbers))}" * bool(numbers[1:])
        raise table.refusal(f"there is no machine column; each machine needs one, with every job's time{hint}")
    sized(table, len(columns[0].cells), len(columns))
    if roles.picked is None and table.has_header:
        refuse_columns(roles, columns)
    _refuse_text(columns)
    refuse_rows(roles)
    names = titles(columns) if table.has_header else [f"M{k + 1}" for k in range(len(columns))]
    machines = [Machine(name, column) for name, column in zip(names, columns, strict=True)]
    shape = "a column for each machine" if table.has_header else "a bare matrix with a row for each job"
    return Reading("" if table.shape else shape, roles.job, roles.releases, machines, [])


def _less_facts(roles: Roles, columns: list[Column]) -> list[Column]:
    """Without the columns that their neighbours show to be facts about a job."""
    facts = companions(titles(columns))
    if any(says(column.title, "memory") for column in roles.rest):  # then CPU and GPU count what the job needs
        facts |= {title for title in titles(columns) if says(title, "processors")}
    letters = {title for title in titles(columns) if len(title) == 1}
    if letters <= set("dwq") and numbered_alike(titles(columns)):  # a textbook's due date, weight and tail
        facts |= letters
    if roles.job:
        facts |= {c.title for c in columns if says(c.title, "job") and c.filled and not c.has_amounts}
    return [column for column in columns if column.title not in facts]


def _refuse_text(columns: list[Column]) -> None:
    problems = Problems()
    texts = [column for column in columns if column.filled and column.cells[1:] and not column.has_amounts]
    wrong = [column for column in columns if column in texts or (column.filled and all(map(is_date, column.filled)))]
    for column in wrong:
        k = next(k for k, cell in enumerate(column.cells) if not is_blank(cell))
        cause = "is not a number, nor is anything in this column"
        cause += "" if column in texts else "; a date belongs in the release columns, with the time"
        hint = f"; leave it out with {advice('--ignore', *titles(wrong))}" if column is wrong[-1] else ""
        problems.add(column.fault(k, cause + hint))
    problems.check()
