"""Fits keep to one thread, whichever BLAS the installed NumPy and SciPy bring."""

import os
import subprocess
import sys

import pytest

from made_up import Model, only, rows, write_csv

#: Reads the libraries from the process's own maps, since threadpoolctl may not know them.
PROBE = r"""
import ctypes, re
from pathlib import Path
import scipy.linalg
import loopworm as lw
from loopworm import _fit

NAMES = [f"{a}openblas_get_num_threads{b}" for a in ("", "scipy_") for b in ("", "64_")]

def threads():
    paths = set(re.findall(r"/.*lib\w*openblas.*", Path("/proc/self/maps").read_text()))
    libraries = map(ctypes.CDLL, paths)
    return [getattr(one, name)() for one in libraries for name in NAMES if hasattr(one, name)]

print(*threads())
_fit.analyze = lambda *_: print(*threads()) or []
lw.fit(lw.read("merged.csv"))
"""


def test_the_limit_on_threads_reaches_every_blas(tmp_path):
    write_csv(tmp_path / "merged.csv", only(rows(Model(), 1), "R"))
    printed = subprocess.check_output(
        [sys.executable, "-c", PROBE],
        cwd=tmp_path,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "2", "PYTHONPATH": os.pathsep.join(sys.path)},
        text=True,
    )
    before, within = (set(line.split()) for line in printed.splitlines())
    if before != {"2"}:
        pytest.skip("this needs two cores, and OpenBLAS")
    assert within == {"1"}
