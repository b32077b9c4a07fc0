"""`rsched verify`."""

import json
import logging
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from rsched.cli import options
from rsched.cli.help import Grouped
from rsched.cli.status import FAILED
from rsched.errors import InputError

if TYPE_CHECKING:
    from rsched.formats.proofs import Verdict

log = logging.getLogger(__name__)


@click.command(cls=Grouped)
@click.argument("proof")
@click.argument("instance", required=False)
@click.option("--start", metavar="PLAN", help="For a rescheduled day, the plan that says which jobs had started.")
@options.planning
@options.reading
@click.pass_context
def verify(context: click.Context, /, proof: str, instance: str | None, **given: Any) -> None:
    """Check a proof that --proof wrote.

    With INSTANCE, and the options that it was solved with, also check that the proof is about that file. The exit
    status is 0 if the proof holds, 1 if it fails, and 2 if PROOF is no proof.

    \b
    Example:
      rsched solve jobs.csv --proof proof.json.gz
      rsched verify proof.json.gz jobs.csv
    """
    from rsched.formats import proofs
    from rsched.formats.instance import read_with
    from rsched.formats.options_file import KEYS, read_options
    from rsched.formats.plans.reader import read_plan

    jobs = start = None
    if instance is not None:
        reading = read_options({key: given[key] for key in (*KEYS, "shop")})
        try:
            jobs = read_with(instance, reading)
        except InputError:
            with suppress(proofs.ProofError):
                proofs.verify(proof)  # if the two files are swapped, this is the fault to name
            raise
        if given["start"]:
            choices = {"encoding": reading.encoding, "sheet": given["plan_sheet"], "date_order": reading.date_order}
            start = read_plan(given["start"], jobs, **choices, earlier=True)
    elif any(value for key, value in given.items() if key != "as_json"):
        raise InputError("the options for the jobs and the shop need the file that they are about: give INSTANCE too")
    try:
        verdict = proofs.verify(proof, jobs, start=start)
    except proofs.ProofError as error:
        log.error("Error: %s", error)
        context.exit(FAILED)
    click.echo(json.dumps(verdict.to_dict(), indent=2) if given["as_json"] else _words(verdict, instance))


verify.params = [one for one in verify.params if one.name != "gantt"]


def _words(verdict: "Verdict", instance: str | None) -> str:
    from rsched.model.objectives import OBJECTIVES
    from rsched.model.ticks import decimal_text

    value = verdict.regret.text() if verdict.regret else decimal_text(verdict.value)
    if verdict.lower_bound is None:
        bound = "It says nothing of other schedules."
    elif verdict.status == "optimal":
        bound = "That is optimal."
    else:
        bound = f"No schedule's is below {decimal_text(verdict.lower_bound)}."
    about = f"for {instance}" if instance else "for the instance that it contains"
    return f"The proof holds {about}.\nIts schedule's {OBJECTIVES[verdict.objective].title} is {value}. {bound}"
