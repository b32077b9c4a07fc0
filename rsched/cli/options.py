"""Options that several commands share."""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from rsched.formats.options import OPTIONS, Option

F = TypeVar("F", bound=Callable[..., Any])

PATH = click.Path(path_type=Path, readable=False)


def names(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> list[str]:
    """The names in a repeatable option, each use of which is a comma-separated list with CSV's quoting."""
    rows = csv.reader((value.replace("\n", " ").replace("\r", " ") for value in values), skipinitialspace=True)
    return [name.strip() for row in rows for name in row if name.strip()]


def _choice(*choices: str) -> click.Choice[str]:
    return click.Choice(choices, case_sensitive=False)


def _stack(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


judging = _stack(
    click.option(
        "--objective",
        type=_choice("relaxed", "regret", "makespan"),
        help="The paper's relaxed regret (default), the true regret, or the worst-case makespan.",
    ),
    click.option("--threads", type=int, default=1, metavar="N", help="Cores for the solver (default: 1)."),
)


def _declared(name: str, option: Option) -> Callable[[Any], Any]:
    return click.option(
        f"--{name.replace('_', '-')}",
        type=_choice(*option.choices) if option.choices else str,
        multiple=option.form in ("names", "repeated"),
        callback=names if option.form == "names" else None,
        metavar=option.metavar,
        help=option.help,
    )


shop = _stack(*(_declared(name, option) for name, option in OPTIONS.items() if option.is_of_shop))
reading = _stack(*(_declared(name, option) for name, option in OPTIONS.items() if not option.is_of_shop))

planning = _stack(
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
    click.option("--gantt", type=PATH, metavar="FIGURE", help="Draw the plan in a .png, .svg or .pdf file."),
    shop,
    click.option("--plan-sheet", metavar="NAME", help="The plan's sheet in a workbook."),
)
