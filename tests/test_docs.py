"""The commands and snippets of the README and the docs run as written, and their links lead somewhere."""

import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from unittest import mock

import pytest

from rsched.solvers.registry import ALGORITHMS
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "results" / "README.md"]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
ELSEWHERE = ("on a cluster", "setup")  # titles of blocks that other checks cover


def read(page):
    return page.read_text(encoding="utf-8")


def without_timings(text):
    return re.sub(r"\d+\.\d\d s", "", text)


def in_a_process(language, code):
    command = {"sh": ["bash", "-euc", code], "python": [sys.executable, "-c", code]}[language]
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def in_this_process(cli, language, code):
    """Python, and each call of rsched that needs no shell. That spares loading the solver again and again."""
    if language == "python":
        with mock.patch.dict(ALGORITHMS), redirect_stdout(io.StringIO()) as printed:
            exec(code, {"__name__": "__main__"})
        return printed.getvalue()
    return "".join(run_line(cli, line) for line in code.splitlines())


def run_line(cli, line):
    if not line.startswith("rsched ") or re.search(r"[|<>$*;&`\\]", line):
        return in_a_process("sh", line)
    with mock.patch.dict(ALGORITHMS):  # so that no algorithm is left over from an earlier command's plugin
        return cli(*shlex.split(line, comments=True)[1:]).stdout


def run_blocks(page, run):
    for folder in ("instances", "configs"):
        shutil.copytree(ROOT / folder, folder)
    printed = ""
    for language, title, code in BLOCK.findall(read(page)):
        if title in ELSEWHERE:
            for target in re.findall(r"^make (\w+)", code, re.MULTILINE):
                assert f"\n{target}:" in read(ROOT / "Makefile")
        elif title:
            Path(title).write_text(code, encoding="utf-8")
        elif language == "text":
            assert without_timings(code) in without_timings(printed)
        else:
            assert language in ("sh", "python")
            printed = run(language, code)


@pytest.mark.parametrize("page", [page for page in PAGES[1:] if BLOCK.search(read(page))], ids=lambda page: page.name)
def test_blocks_run(page, cli):
    run_blocks(page, partial(in_this_process, cli))


def test_the_readme_runs_and_its_commands_give_the_committed_tables(cli):
    run_blocks(PAGES[0], in_a_process)
    committed = ROOT / "results" / "paper"
    for number in "12346":
        assert cli("table", number).stdout == read(committed / f"table{number}.md")
        assert cli("table", number, "--format", "latex").stdout == read(committed / f"table{number}.tex")
    assert "running time" not in read(committed / "published.md")  # or make paper would change it


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.+)", read(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]


def test_the_readmes_piece_of_a_table_is_the_reproduced_one():
    piece = re.findall(r"^\| (\d+) \| (.+) \| (.+) \| (.+) \|$", read(PAGES[0]), re.MULTILINE)
    table = read(ROOT / "results" / "paper" / "published.md").partition("**Table 1")[2].partition("**Table 2")[0]
    rows = [[cell.strip(" *") for cell in line.split("|")[1:]] for line in table.splitlines() if line.startswith("|")]
    columns = [rows[0].index(title) for title in ("n", "m = 5: PM", "m = 5: PR", "m = 5: PRE")]
    assert len(piece) == 2
    assert set(piece) <= {tuple(row[k] for k in columns) for row in rows}
