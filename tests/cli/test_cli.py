"""The command line's contract, what it loads, and the layering of the package."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import rsched
from rsched.cli.main import main
from rsched.experiment.config import read_config
from rsched.formats.options import OPTIONS
from rsched.model.objectives import OBJECTIVES
from rsched.solvers.optimize.jit import KERNELS
from rsched.solvers.optimize.warmup import warm_up
from tests.support import COMMAND, DATA, ROOT

DISJOINT = DATA / "golden" / "disjoint.csv"
LAYERS = [
    "cli",
    "report",
    "experiment",
    "formats",
    "shop",
    "solvers",
    "model",
    "child",
    "errors",
    "limits",
    "version",
]


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, **options)


@pytest.mark.parametrize("objective", ["relaxed", "regret"])
def test_json_has_the_documented_fields(cli, objective):
    result = json.loads(cli("solve", "-", "--json", "--objective", objective, input=DISJOINT.read_bytes()).stdout)
    expected = {"algorithm": "exact", "objective": objective, "value": 0, "lower_bound": 0, "status": "optimal"}
    expected |= {"relaxed_regret": 0, "schedule": {"M1": ["J2"], "M2": ["J1"]}}
    assert {key: result[key] for key in expected} == expected
    assert result.get("regret") == ({"lower": 0, "upper": 0} if objective == "regret" else None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", DISJOINT.with_name("disjont.csv")], "no such file; did you mean 'disjoint.csv'?"),
        (["solve", DISJOINT, "-a", "prre"], "unknown algorithm 'prre'; did you mean 'pre'?"),
        (["solve", DISJOINT, "--time-limit", "nan"], "the time limit must be above 0"),
        (["solve", DISJOINT, "--iterations", "1.5"], "iterations must be a whole number"),
        (["solve", DISJOINT, "--seed", "-1"], "the seed must be a whole number"),
        (["solve", DISJOINT, "--machines", "M11"], "names no column 'M11'; did you mean 'M1'?"),
        (["solve", DISJOINT, "--encoding", "rot13"], "unknown encoding"),
        (["solve", DISJOINT, "--jobs", "2"], "--jobs applies to a config"),
        (["solve", "smoke", "--seed", "2"], "--seed applies to an instance"),
        (["solve", "."], "cannot read the file"),
        (["table", "sumary"], "did you mean 'summary'?"),
        (["table", "--results", "nowhere"], "nowhere: no such folder"),
        (["solve", DISJOINT, "--trace"], "--trace adds to the JSON"),
        (["generate", "DS1", "-m", "5"], "give the numbers of machines and jobs"),
        (["generate", "related"], "rsched generate related -m 5 -n 50"),
        (["generate", "DS3", "-m", "5", "-n", "5"], "unknown dataset 'DS3'"),
        (["generate", "DS1", "-m", "21", "-n", "5"], "DS1 has at most 20 machines and 500 jobs"),
        (["generate", "types", "-m", "2", "-n", "100001"], "more jobs than the limit"),
        (["generate", "DS1", "-m", "2", "-n", "5", "--seed", "-1"], "--seed: -1 is not between"),
        (["generate", "--seed", "3"], "need a dataset in place of a config"),
        (["generate", "DS1", "-m", "2", "-n", "5", "--out", "a.json"], "an instance is written as CSV"),
        (["plot"], "there are no results here"),
    ],
)
def test_bad_arguments(cli, arguments, message):
    assert message in cli(*arguments, status=2).stderr


def test_help_has_examples_and_offers_what_the_library_takes(cli):
    for name in main.commands:
        assert f"  rsched {name} " in cli(name, "--help").stdout.split("Example")[1]
    options = {option.name: option.type for option in main.commands["solve"].params}
    declared = {name: option.choices for name, option in OPTIONS.items() if option.choices}
    for name, choices in (declared | {"objective": tuple(OBJECTIVES)}).items():
        assert tuple(options[name].choices) == choices


def test_version_by_python_m():
    assert subprocess.check_output([*COMMAND, "--version"], text=True) == f"rsched {rsched.__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], "numpy pandas numba"),
        (["table"], "numba matplotlib"),
        *((["solve", str(DISJOINT), "-a", name], "pandas numba") for name in ("pm", "pr", "pre")),
    ],
)
def test_light_commands_load_nothing_heavy(arguments, absent):
    code = (
        f"import sys; from rsched.cli.main import main; main({arguments}, standalone_mode=False); print(*sys.modules)"
    )
    loaded = set(python(code).stdout.split())
    assert "click" in loaded
    assert not loaded & set(absent.split())


def test_kernels_compile_once_even_where_numba_can_cache_nowhere(tmp_path):
    # As on a read-only install with no home: only a folder that is named outright will do.
    nowhere = """
from numba.core import caching
caching.CacheImpl._locator_classes = caching.CacheImpl._locator_classes[:1]
"""
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment["TMPDIR"] = str(tmp_path)
    # All kernels but one are put into that folder beforehand, as compiling them takes long.
    listing = """
from rsched.solvers.optimize import jit, warmup
for kernel in jit.KERNELS:
    print(kernel.__qualname__, kernel.stats.cache_path)
"""
    folders = dict(line.split(" ", 1) for line in python(nowhere + listing, env=environment).stdout.splitlines())
    assert all(Path(folder).is_relative_to(tmp_path) for folder in folders.values())
    warm_up()
    for kernel in KERNELS:
        if kernel.__qualname__ in folders and kernel.__name__ != "_dispatch":
            for path in Path(kernel.stats.cache_path).glob(f"*.{kernel.__qualname__}-*"):
                shutil.copy(path, folders[kernel.__qualname__])

    solving = f"import rsched; print(rsched.solve(rsched.read({str(DISJOINT)!r})).status)"
    first, second = (python(nowhere + solving, env=environment) for _ in range(2))
    assert first.stdout == second.stdout == "optimal\n"
    assert (first.stderr.count("Compiling"), second.stderr) == (1, "")


def test_every_public_name_resolves():
    assert all(getattr(rsched, name) for name in rsched.__all__)
    assert (ROOT / "rsched" / "py.typed").exists()


def test_imports_run_one_way():
    checked = 0
    for path in (ROOT / "rsched").rglob("*.py"):
        layer = path.relative_to(ROOT / "rsched").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("rsched") and layer in LAYERS:
                parts = [*node.module.split("."), node.names[0].name]
                assert LAYERS.index(parts[1]) >= LAYERS.index(layer), f"{path} imports {node.module}"
                checked += 1
    assert checked > 100


def test_help_puts_the_papers_commands_and_configs_first(cli):
    first, second = cli("--help").stdout.split("More commands:")
    assert re.findall(r"^  (\w+)  ", first, re.MULTILINE) == ["generate", "solve", "table"]
    assert {*re.findall(r"^  (\w+)  ", second, re.MULTILINE), "generate", "solve", "table"} == set(main.commands)
    solve = cli("solve", "--help").stdout
    assert re.findall(r"^  (?:-\w, )?(--\w+)", solve, re.MULTILINE)[:3] == ["--jobs", "--cluster", "--force"]
    Path("c.yaml").write_text(textwrap.dedent(solve.split("such as this:")[1].split("INSTANCE is")[0].rstrip()))
    assert len(list(read_config("c.yaml").runs())) == 8 * 3 * 8 * 5


@pytest.mark.parametrize("command", ["solve", "evaluate", "verify", "export"])
def test_the_options_for_shops_and_spreadsheets_are_in_the_help_of_plan_alone(cli, command):
    own, plans = (cli(name, "--help").stdout for name in (command, "plan"))
    assert "rsched plan --help" in own
    for option in main.commands[command].params:
        if option.name in OPTIONS:
            assert (f"{option.opts[0]} " in own, f"{option.opts[0]} " in plans) == (False, True)
