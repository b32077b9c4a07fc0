"""`rsched generate`."""

from pathlib import Path

import click

from rsched.cli import options


@click.command()
@click.argument("source", metavar="[CONFIG | DATASET]", default="paper")
@click.option("-m", type=click.IntRange(1), metavar="M", help="With a dataset: the number of machines.")
@click.option("-n", type=click.IntRange(1), metavar="N", help="With a dataset: the number of jobs.")
@click.option("--seed", type=int, metavar="N", help="With a dataset: as in a config (default: 2021).")
@click.option(
    "--out",
    type=options.PATH,
    default="instances",
    metavar="PATH",
    help="The folder (default: instances), or with a dataset a .csv file.",
)
def generate(source: str, m: int | None, n: int | None, seed: int | None, out: Path) -> None:
    """Write the paper's instances, or others, as CSV files.

    The default CONFIG is the paper's grid. `solve` builds the same instances by itself, so the files are for you.
    DATASET is DS1, DS2, or a family of shop: identical, related, types, eligible, correlated or unrelated.

    \b
    Examples:
      rsched generate
      rsched generate DS1 -m 5 -n 50 --seed 3
      rsched generate mine.yaml --out my-instances
    """
    from rsched.errors import counted
    from rsched.experiment.config import read_config
    from rsched.experiment.generate import names_dataset, one_instance, write_instance, write_instances

    if (m, n, seed) == (None, None, None) and not names_dataset(source):
        click.echo(f"{counted(write_instances(read_config(source), out), 'instance')} in {out}", err=True)
        return
    wanted = one_instance(source, m, n, seed)
    click.echo(f"Wrote {write_instance(wanted, out)}", err=True)
