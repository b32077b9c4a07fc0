"""`rsched table`."""

from pathlib import Path
from typing import Any

import click

from rsched.cli import options
from rsched.cli.reports import open_results, reporting
from rsched.cli.status import BAD_INPUT
from rsched.errors import InputError, quote, suggest

_PAPER = tuple("123456")
_RELAXED_ONLY = ("claims", "agreement")
_NAMES = (*_PAPER, "runs", "grid", "summary", *_RELAXED_ONLY)
_MEASURES = ("mean_makespan", "p95_makespan", "mean_flow", "best", "spread")
_FORMS = click.Choice(["markdown", "latex", "csv"], case_sensitive=False)


@click.command()
@click.argument("names", nargs=-1, metavar="[1-6 | runs | grid | summary | claims | agreement]...")
@reporting
@click.option("--format", "form", type=_FORMS, default="markdown")
@click.option("--details", is_flag=True, help="With runs: add settings, seed, versions, hardware and schedule.")
@click.option("--best-known", metavar="FILE", help="With summary: a CSV of each instance file's published value.")
@click.option(
    "--against", metavar="NAME", help="With summary: test this algorithm against each other one, and no more."
)
@click.option(
    "--measure",
    type=click.Choice(_MEASURES, case_sensitive=False),
    help="With grid or summary: a measure of the config's typical days, or of its repeats.",
)
@click.option("--out", type=options.PATH, metavar="DIR", help="Write one file a table there, and print nothing.")
@click.pass_context
def table(
    context: click.Context, /, names: tuple[str, ...], folder: Path | None, form: str, out: Path | None, **given: Any
) -> None:
    """Print the paper's Tables 1-6, or tables of any grid.

    \b
    1-6        the paper's tables; -a gives other columns, in its order
    runs       one row a run
    grid       one row a cell and level, one column an algorithm
    summary    algorithms compared on the cells that they share
    claims     the paper's claims, tested on replications
    agreement  each rule's mean beside the published one

    \b
    Examples:
      rsched table 1 --published
      rsched table 1 -a pm,pre,exact --objective regret --results results/beyond
      rsched table summary --against exact --results results/shops
      rsched table runs --results results/smoke --format csv
    """
    from rsched.formats.best_known import read_best_known
    from rsched.formats.writing import make_folder, write_file
    from rsched.report.catalogue import has_values, tables_named
    from rsched.report.comparison import by_measure, select
    from rsched.report.paper import paper_command
    from rsched.report.rendering import EXTENSIONS, render

    objective = (given["objective"] or "relaxed").lower()
    names = _checked(names, objective, given)
    best_known = None if given["best_known"] is None else read_best_known(given["best_known"])
    stored = open_results(folder, needs_runs=not set(names) <= set(_PAPER), details=given["details"])
    results = select(stored, given["algorithms"], given["objective"])
    if given["measure"]:
        results = by_measure(results, given["measure"])
    # A program expects every table that it asks for, and a file that is not written would keep its old figures.
    even_empty = (form == "csv" or out is not None) and not stored.runs.empty
    for_summary: dict[str, Any] = {"best_known": best_known, "against": given["against"]}
    groups = {
        name: tables_named(results, name, with_published=given["published"], even_empty=even_empty, **for_summary)
        for name in names
    }
    if empty := [name for name, group in groups.items() if not group]:
        what = f"table{'s' * (len(empty) > 1)} {', '.join(empty)}"
        advice = f"Run `{paper_command(stored)}`."
        if stored.origin is None and objective != "relaxed":
            advice = f"Solve a config that has `objective: {objective}`, and give its folder with --results."
        click.echo(f"{results.folder} has no results for {what}.\n{advice}", err=True)
    study, found = results.folder.resolve().name, [group for group in groups.values() if group]
    if found and out:
        make_folder(out)
        for group in found:
            stem = "-".join(filter(None, (group[0].name, given["measure"])))
            write_file(out / f"{stem}.{EXTENSIONS[form]}", render(group, form, study))
    elif found:
        click.echo(render([one for group in found for one in group], form, study), nl=False)
    if not found:
        context.exit(BAD_INPUT)
    lists_failures = "runs" in names and (results.runs["status"] == "failed").any()
    if results.done.empty and not lists_failures:
        raise InputError(f"{results.folder}: no run has a result yet; run `{results.command()}`")
    # A program that reads CSV from the output sees for itself that every cell is missing.
    if (out or form != "csv") and not any(has_values(one) for group in found for one in group):
        raise InputError(f"{results.folder}: no cell of these tables has a result; run `{paper_command(stored)}`")


def _checked(names: tuple[str, ...], objective: str, given: dict[str, Any]) -> tuple[str, ...]:
    names = tuple(name.lower() for name in names) or _PAPER
    for name in names:
        if name not in _NAMES:
            raise InputError(f"unknown table {quote(name)}{suggest(name, _NAMES)}")
        if name in _RELAXED_ONLY and objective != "relaxed":
            raise InputError(f"the table {name} is about the paper's relaxed regret; leave out --objective")
    if given["best_known"] is not None and "summary" not in names:
        raise InputError("--best-known adds to the summary, as in `rsched table summary --best-known FILE`")
    if given["against"] is not None and "summary" not in names:
        raise InputError("--against chooses the summary's tests, as in `rsched table summary --against NAME`")
    if given["measure"] and (given["best_known"] is not None or not set(names) <= {"grid", "summary"}):
        raise InputError("--measure is for the tables grid and summary, without --best-known")
    return names
