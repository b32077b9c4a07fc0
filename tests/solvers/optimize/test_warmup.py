"""Compiling and caching the kernels."""

import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import rsched
from rsched.experiment.shops import SHOPS
from rsched.model.objectives import OBJECTIVES
from rsched.solvers.optimize.jit import KERNELS
from rsched.solvers.optimize.warmup import warm_up


def test_warming_up_compiles_all_that_a_run_calls():
    warm_up()
    kernels = [kernel for kernel in KERNELS if ".shop." not in kernel.__module__]  # `plan` warms those up
    assert {len(kernel.signatures) for kernel in kernels} == {1}
    by_columns = rsched.Instance.from_arrays([0] * 9, range(9), np.asfortranarray(np.arange(1, 28).reshape(9, 3)))
    for instance in (by_columns, *(shop.instance(1, 1, m, 30) for shop in SHOPS.values() for m in (1, 4))):
        for objective in OBJECTIVES:
            rsched.solve(instance, objective=objective, iterations=100_000)
    assert {len(kernel.signatures) for kernel in kernels} == {1}


@pytest.fixture
def compiles(tmp_path):
    """Runs one small kernel from a copy of the package, and tells whether that took compiling."""
    shutil.copytree(Path(rsched.__file__).parent, tmp_path / "rsched", ignore=shutil.ignore_patterns("*.nb?"))
    environment = {name: value for name, value in os.environ.items() if name not in ("NUMBA_CACHE_DIR", "PYTHONPATH")}
    script = (
        "import gc; gc.disable();"
        "from rsched.solvers.optimize import warmup; from rsched.solvers.optimize.search.starts import _dispatch;"
        "print(warmup.Incumbent(warmup._problem()).value, len(_dispatch.stats.cache_misses)); gc.freeze()"
    )

    def run(most_bytes=resource.RLIM_INFINITY, first=""):
        limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({most_bytes},) * 2);"
        command = [sys.executable, "-B", "-c", limit + first + script]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.stdout.split()[:1] == ["21"], done.stderr
        assert ("cannot be written (File too large)" in done.stderr) == (most_bytes != resource.RLIM_INFINITY)
        return done.stdout.split()[1] == "1"

    return run


def test_a_cache_that_is_full_damaged_or_outdated_costs_only_time(compiles, tmp_path):
    assert [compiles(most_bytes=4000), compiles(), compiles()] == [True, True, False]
    for suffix, damage, most_bytes in ("nbc", b"", 4000), ("nbi", b"\x80\x05 cut short", resource.RLIM_INFINITY):
        for path in tmp_path.rglob(f"*.{suffix}"):
            path.write_bytes(damage)
        assert compiles(most_bytes)
    assert not compiles()
    options = tmp_path / "rsched/solvers/optimize/jit.py"
    options.write_text(options.read_text().replace('"reassoc", ', ""))
    assert compiles()


def test_kernels_run_and_are_cached_without_numbas_private_names(compiles):
    gone = (
        "from rsched.solvers.optimize import numba_internals as n; n.FunctionCache = n.CPUTargetOptions = None;"
        "assert not n.private_options();"
    )
    assert [compiles(first=gone), compiles(first=gone)] == [True, False]
