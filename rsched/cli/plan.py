"""`rsched plan`."""

from typing import Any

import click

from rsched.cli import options
from rsched.cli.help import SHOP_GROUPS, Grouped

_GROUPS = {
    "Output": ("out", "gantt", "proof", "as_json"),
    "Solving": ("objective", "time_limit", "threads"),
    **SHOP_GROUPS,
}


@click.command(cls=Grouped, groups=_GROUPS)
@click.argument("jobs")
@click.option("--out", type=options.PATH, metavar="PLAN", help="Write the plan to a .xlsx, .csv or .json file.")
@click.option(
    "--proof", type=options.PATH, metavar="FILE", help="Write a proof, as .json or .json.gz, for rsched verify."
)
@click.option("--start", metavar="PLAN", help="The plan so far, with the times at which jobs started and finished.")
@click.option("--keep-machines", is_flag=True, help="Change only the order of that plan, and no job's machine.")
@click.option(
    "--objective",
    type=click.Choice(("regret", "makespan"), case_sensitive=False),
    help="The least regret, or the earliest end if every job is late. The default is regret, unless calendars differ.",
)
@click.option("--time-limit", type=float, metavar="S", help="Seconds to think (default: 7).")
@click.option("--threads", type=int, metavar="N", help="Cores to use (default: all).")
@options.planning
@options.reading
@click.pass_context
def plan(context: click.Context, /, jobs: str, **given: Any) -> None:
    """Plan a shop's work, or plan it again.

    JOBS is a spreadsheet, CSV or JSON file with each job's arrival window and its time on each machine. The plan has
    the least regret: the most that it can end later than one made with perfect foresight. Among such plans, jobs wait
    as little as can be found. With --due, keeping the due dates comes before all that.

    \b
    Examples:
      rsched plan jobs.xlsx --hours "Mon-Fri 08:00-16:00" --out plan.xlsx --gantt plan.pdf
      rsched plan jobs.xlsx --shop shop.yaml --due "Due date" --down "Lathe=Thu 08:00..12:00"
      rsched plan jobs.xlsx --shop shop.yaml --now "2027-01-08 14:30" --start plan.xlsx --out plan.xlsx
    """
    from rsched.cli.single import plan_file

    context.exit(plan_file(jobs, given))
