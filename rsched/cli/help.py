"""`--help`, with commands and options in groups."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import click

from rsched.formats.options import OPTIONS

Groups = Mapping[str, Sequence[str]]  # a heading, and the names of what stands under it

SHOP_GROUPS: Groups = {
    "The orders": [name for name, option in OPTIONS.items() if option.is_of_orders],
    "The shop": [name for name, option in OPTIONS.items() if option.is_of_shop and name != "now"],
    "The plan so far": ("now", "start", "plan_sheet", "keep_machines"),
    "Reading the jobs": [name for name, option in OPTIONS.items() if not (option.is_of_shop or option.is_of_orders)],
}
_SHOP_NAMES = {name for names in SHOP_GROUPS.values() for name in names}
_POINTER = "For the options for shops and spreadsheets, which work here too, see: rsched plan --help"


class Grouped(click.Command):
    """A command whose options are listed by what they are for.

    The options for shops and spreadsheets are listed only where `groups` has them. Any others come under "Options".
    """

    def __init__(self, *arguments: Any, groups: Groups | None = None, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._groups = groups or {}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write a section for each group."""
        options = (option for option in self.get_params(ctx) if isinstance(option, click.Option))
        records = {option.name or "": record for option in options if (record := option.get_help_record(ctx))}
        for title, names in self._groups.items():
            _section(formatter, title, [records.pop(name) for name in names if name in records])
        _section(formatter, "Options", [record for name, record in records.items() if name not in _SHOP_NAMES])
        if records.keys() & _SHOP_NAMES:
            formatter.write_paragraph()
            formatter.write(f"{_POINTER}\n")


def write_commands(commands: Mapping[str, click.Command], groups: Groups, formatter: click.HelpFormatter) -> None:
    """List the commands under their headings."""
    for title, names in groups.items():
        _section(formatter, title, [(name, commands[name].get_short_help_str(formatter.width)) for name in names])


def _section(formatter: click.HelpFormatter, title: str, records: Collection[tuple[str, str]]) -> None:
    if records:
        with formatter.section(title):
            formatter.write_dl(list(records))
