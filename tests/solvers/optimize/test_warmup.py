"""Compiling and caching the kernels."""

import os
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
    assert [len(kernel.signatures) for kernel in KERNELS] == [1] * len(KERNELS)
    by_columns = rsched.Instance.from_arrays([0] * 9, range(9), np.asfortranarray(np.arange(1, 28).reshape(9, 3)))
    for instance in (by_columns, *(shop.instance(1, 1, m, 30) for shop in SHOPS.values() for m in (1, 4))):
        for objective in OBJECTIVES:
            rsched.solve(instance, objective=objective, iterations=100_000)
    assert [len(kernel.signatures) for kernel in KERNELS] == [1] * len(KERNELS)


@pytest.mark.parametrize(("suffix", "damage"), [("nbc", b""), ("nbi", b"\x80\x05 cut short")])
def test_a_damaged_cache_is_compiled_again(tmp_path, suffix, damage):
    warm_up()
    shutil.copytree(Path(rsched.__file__).parent, tmp_path / "rsched")
    script = "import rsched; print(rsched.solve(rsched.Instance.from_arrays([0], [1], [[2]])).status)"
    environment = {name: value for name, value in os.environ.items() if name not in ("NUMBA_CACHE_DIR", "PYTHONPATH")}

    def solve():
        done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True)
        assert done.stdout.strip() == b"optimal", done.stderr
        return b"Compiling" in done.stderr

    solve()
    for path in tmp_path.rglob(f"bundle.survey*.{suffix}"):
        path.write_bytes(damage)
    assert [solve(), solve()] == [True, False]
