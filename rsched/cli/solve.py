"""`rsched solve`."""

from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from rsched.cli import options
from rsched.cli.help import Grouped

_GRID_OPTIONS = ("jobs", "cluster", "force")
_GROUPS = {
    "Running a config": (*_GRID_OPTIONS, "out"),
    "Solving one instance": (
        "algorithm",
        "objective",
        "time_limit",
        "iterations",
        "seed",
        "threads",
        "start",
        "plugins",
        "options",
        "verbose",
    ),
    "Its result": ("as_json", "trace", "gantt", "proof"),
}


@click.command(cls=Grouped, groups=_GROUPS)
@click.argument("target", metavar="[CONFIG | INSTANCE]", default="paper")
@click.option(
    "-a",
    "--algorithm",
    default="exact",
    metavar="NAME",
    help="exact (default), search, pm, pr, pre, the last two with -pseudocode or -myopic, or a plugin's.",
)
@click.option("--time-limit", type=float, metavar="S", help="Seconds (default: 10 for exact, 1 for search).")
@click.option("--iterations", type=float, metavar="N", help="A budget of search moves, for a repeatable run.")
@click.option("--seed", type=int, default=0, metavar="N", help="Of the search (default: 0).")
@click.option("--start", metavar="PLAN", help="A plan to improve on.")
@click.option(
    "--plugin", "plugins", type=options.PATH, multiple=True, metavar="FILE", help="Python that adds algorithms."
)
@click.option(
    "--option", "options", multiple=True, metavar="NAME=VALUE", help="For the solver, as in dives=false, or a plugin."
)
@click.option("-v", "--verbose", is_flag=True, help="Log each better value and bound, and what each method did.")
@click.option(
    "--out",
    type=options.PATH,
    metavar="PATH",
    help="The folder for its runs (default: results/<name>). For one instance: the plan's .csv, .xlsx or .json.",
)
@click.option(
    "--proof", type=options.PATH, metavar="FILE", help="Write a proof, as .json or .json.gz, for rsched verify."
)
@click.option("--trace", is_flag=True, help="Add the best value and bound over time to the JSON.")
@options.judging
@options.planning
@options.reading
@click.option("-j", "--jobs", type=click.IntRange(1, 4096), metavar="N", help="Processes (default: every core).")
@click.option("--cluster", metavar="ADDRESS", help="The Dask scheduler to run on.")
@click.option("--force", is_flag=True, help="Run again what is already stored.")
@click.pass_context
def solve(context: click.Context, /, target: str, out: Path | None, **given: Any) -> None:
    """Run a config's grid of experiments, or solve one instance.

    CONFIG is one that ships with rsched: paper (the default), smoke, beyond, study, shops, sensitivity or ablation.
    Or it is a YAML file such as this:

    \b
      replications: 8
      datasets:
        DS1: {sweep: {widen: [1, 2, 4]}}
      grids:
        - m: [5, 10]
          n: {from: 50, to: 200, step: 50}
          datasets: [DS1]
          algorithms: [pm, pre, {name: search, time_limit: 0.1, repeats: 3}]

    INSTANCE is a CSV, TSV, xlsx or JSON file, or - for standard input.

    \b
    Examples:
      rsched solve paper
      rsched solve mine.yaml --jobs 2
      rsched solve instances/ds1-m20-n500.csv -a search --time-limit 5 --json
    """
    from rsched.experiment.shipped import names_config

    is_grid = names_config(target)
    for option in context.command.params:
        is_set = context.get_parameter_source(option.name or "") is ParameterSource.COMMANDLINE
        if is_set and option.name in given and (option.name in _GRID_OPTIONS) != is_grid:
            kinds = "an instance, and not to a config" if is_grid else "a config, and not to an instance"
            raise click.UsageError(f"{option.opts[-1]} applies to {kinds} such as {target}")
    chosen = {name: value for name, value in given.items() if (name in _GRID_OPTIONS) == is_grid}
    if is_grid:
        from rsched.cli.grid import solve_grid

        context.exit(solve_grid(target, out, **chosen))
    from rsched.cli.single import solve_file

    context.exit(solve_file(target, chosen | {"out": out}))
