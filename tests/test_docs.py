"""The commands and snippets of the README and the docs run as written, and their links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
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


def plain_commands(code):
    """The arguments of each line, if all are calls of rsched that need no shell, and so no process of their own."""
    lines = code.splitlines()
    if all(line.startswith("rsched ") and not re.search(r"[|<>$*;&`\\]", line) for line in lines):
        return [shlex.split(line, comments=True)[1:] for line in lines]
    return None


def as_a_new_process(cli, arguments):
    """With no algorithm left over from an earlier command's plugin."""
    with mock.patch.dict(ALGORITHMS):
        return cli(*arguments).stdout


def run_blocks(page, cli):
    for folder in ("instances", "configs"):
        shutil.copytree(ROOT / folder, folder)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = ""
    for language, title, code in BLOCK.findall(read(page)):
        if title in ELSEWHERE:
            for target in re.findall(r"^make (\w+)", code, re.MULTILINE):
                assert f"\n{target}:" in read(ROOT / "Makefile")
        elif title:
            Path(title).write_text(code, encoding="utf-8")
        elif language == "text":
            assert without_timings(code) in without_timings(printed)
        elif page != PAGES[0] and (commands := plain_commands(code)):
            printed = "".join(as_a_new_process(cli, arguments) for arguments in commands)
        else:
            command = {"sh": ["bash", "-euc", code], "python": [sys.executable, "-c", code]}[language]
            done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
            assert done.returncode == 0, done.stderr
            printed = done.stdout


@pytest.mark.parametrize("page", [page for page in PAGES[1:] if BLOCK.search(read(page))], ids=lambda page: page.name)
def test_blocks_run(page, cli):
    run_blocks(page, cli)


def test_the_readme_runs_and_its_commands_give_the_committed_tables(cli):
    run_blocks(PAGES[0], cli)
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
