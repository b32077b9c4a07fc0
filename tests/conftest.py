import gc
import tempfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from rsched.cli.main import main
from rsched.experiment import runner
from rsched.solvers.registry import ALGORITHMS
from tests.support import rows_of


def pytest_collection_finish():
    """What has been imported and collected stays, so the garbage collector need not search it again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def tmp_path(tmp_path_factory):
    """In place of pytest's own, which lists all earlier tests' folders to number the next."""
    return Path(tempfile.mkdtemp(dir=tmp_path_factory.getbasetemp()))


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    """Each test has a folder of its own, and leaves no algorithm registered."""
    monkeypatch.chdir(tmp_path)
    before = dict(ALGORITHMS)
    yield
    ALGORITHMS.clear()
    ALGORITHMS.update(before)


@pytest.fixture(autouse=True)
def _one_worker(monkeypatch):
    """The tests fill the cores already, so a grid in this process has one worker unless it gives --jobs."""
    monkeypatch.setattr(runner, "usable_cores", lambda: 1)


@pytest.fixture
def cli():
    """Runs a command in this process, and checks its exit status. Any exception fails the test."""

    def run(*arguments, status=0, input=None):
        result = CliRunner().invoke(main, list(map(str, arguments)), input=input, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def write():
    def write(name, content):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def runs(cli):
    """The rows of `table runs` for a folder."""
    return lambda folder="out", *more: rows_of(
        cli("table", "runs", "--results", folder, "--format", "csv", *more).stdout
    )
