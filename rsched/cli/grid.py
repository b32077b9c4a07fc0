"""`rsched solve CONFIG`."""

import logging
import shlex
import sys
from contextlib import closing
from pathlib import Path
from typing import NoReturn

import click
from tqdm import tqdm

from rsched.cli.reports import DEFAULT_FOLDER
from rsched.cli.status import FAILED, INTERRUPTED
from rsched.errors import counted
from rsched.experiment.config import read_config
from rsched.experiment.runner import Tally, run_study
from rsched.experiment.study import Study

log = logging.getLogger(__name__)


def solve_grid(config: str, out: Path | None, jobs: int | None, cluster: str | None, force: bool) -> int:
    """Run the config with a progress bar, and return the exit status."""
    if jobs and cluster:
        raise click.UsageError("--jobs is for this machine; a cluster's workers decide how many runs go at once")
    study = read_config(config)
    folder = out or Path("results", study.name)
    try:
        with closing(_Progress()) as progress:
            tally = run_study(study, folder, jobs=jobs, cluster=cluster, force=force, progress=progress.show)
    except KeyboardInterrupt:
        log.warning("Interrupted. The finished runs are kept in %s; run the command again to go on.", folder)
        return INTERRUPTED
    counts = f"{counted(tally.done, 'run')} done, {tally.failed} failed, {tally.reused} already stored"
    if tally.to_judge:
        counts += f"; {counted(tally.judged, 'instance')} judged"
    if tally.not_judged:
        counts += f", {tally.not_judged} not"
    log.info("%s. %s", counts, _next_step(study, folder))
    return FAILED if tally.failed or tally.not_judged else 0


def _next_step(study: Study, folder: Path) -> str:
    where = "" if folder == DEFAULT_FOLDER else f" --results {shlex.quote(str(folder))}"
    if study.name == "paper":
        return f"For Tables 1-6, beside the published values: rsched table --published{where}"
    for swept in (*study.swept_datasets().values(), *study.swept_labels().values()):
        return f"See: rsched table grid{where}, and rsched plot --x {shlex.quote(swept.levels[0].key)}{where}"
    return f"See: rsched table summary{where}"


class _Progress:
    """A bar for the runs, and then one for judging."""

    def __init__(self) -> None:
        self._bar: tqdm[NoReturn] | None = None

    def show(self, tally: Tally) -> None:
        if tally.to_judge:
            title, unit, total, count = "judging", "instance", tally.to_judge, tally.judged + tally.not_judged
        else:
            title, unit, total, count = None, "run", tally.due, tally.done + tally.failed
        if self._bar is None or self._bar.unit != unit:
            self.close()
            pause = 0.1 if sys.stderr.isatty() else 10  # keeps a log short
            self._bar = tqdm(desc=title, total=total, unit=unit, mininterval=pause)
        self._bar.update(count - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
