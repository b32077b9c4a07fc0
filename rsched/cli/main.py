"""The `rsched` command: its subcommands, and how errors and notes reach the user."""

import gc
import io
import logging
import sys
from contextlib import suppress
from typing import Any

import click

from rsched.cli.evaluate import evaluate
from rsched.cli.export import export
from rsched.cli.generate import generate
from rsched.cli.help import write_commands
from rsched.cli.plan import plan
from rsched.cli.plot import plot
from rsched.cli.signals import take_signals
from rsched.cli.solve import solve
from rsched.cli.status import BAD_INPUT, FAILED, INTERRUPTED
from rsched.cli.table import table
from rsched.cli.verify import verify
from rsched.errors import RschedError
from rsched.version import __version__

_COMMANDS = {
    "Reproduce and extend the study": ("generate", "solve", "table"),
    "More commands": ("plot", "plan", "evaluate", "verify", "export"),
}


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        clear = "\r\x1b[K" if sys.stderr.isatty() else ""  # a progress line may be in the way
        with suppress(BrokenPipeError):  # a note that nobody reads must not stop a file from being written
            click.echo(clear + record.getMessage(), err=True, color=True)


class _Group(click.Group):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_commands(self.commands, _COMMANDS, formatter)
        click.Command.format_options(self, ctx, formatter)

    def invoke(self, ctx: click.Context) -> Any:
        log, notes = logging.getLogger("rsched"), _Notes()
        log.setLevel(logging.INFO)
        log.addHandler(notes)
        try:
            return super().invoke(ctx)
        except RschedError as error:
            for line in str(error).splitlines():
                log.error("%s%s", "" if line.startswith("  ") else "Error: ", line)
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            log.error("Interrupted.")
            ctx.exit(INTERRUPTED)
        except BrokenPipeError:
            raise  # click ends quietly on this
        except (OSError, MemoryError) as error:
            log.error("Error: %s", str(error) or "out of memory")
            ctx.exit(FAILED)
        finally:
            log.removeHandler(notes)


_EXAMPLES = """\b
Examples:
  rsched generate && rsched solve paper && rsched table --published
  rsched plan jobs.xlsx --out plan.xlsx --gantt plan.png
"""


@click.group(
    cls=_Group, epilog=_EXAMPLES, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="rsched", message="%(prog)s %(version)s")
def main() -> None:
    """Schedule jobs with uncertain release dates on unrelated machines, for the least worst-case regret."""


for _command in (generate, solve, table, plot, plan, evaluate, verify, export):
    main.add_command(_command)


def run() -> None:
    """The entry point. Output is UTF-8 whatever the locale, so that names come back unchanged."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    take_signals()
    # Numba's import makes so many lasting objects that searching them for garbage slows a small solve markedly.
    gc.set_threshold(50_000)
    try:
        main(prog_name="rsched")
    finally:
        gc.freeze()
