"""Fits that hold, and yet do not describe the lattice's transition."""

from dataclasses import replace

import numpy as np
import pytest

import loopworm as lw
from calibration.made_up import Model, write_merged
from loopworm._study.folder import fitted


def require_doubted_and_withheld(results, reason):
    (analysis,) = lw.fit(results, joint_only=True)
    assert analysis.get("x_c")
    assert any(reason in warning for warning in analysis.warnings)
    (strict,) = fitted(results, {})
    assert not strict.parameters
    assert reason in strict.warnings[0]


@pytest.mark.usefixtures("program")
def test_an_axis_without_windings(tmp_path):
    keys = {"lattice": "cubic", "n": 1, "samples": 3000, "replicas": 2, "progress": False}
    results = lw.run(x=[0.217, 0.219], L=[6, 8, 12, 16], store=tmp_path / "store", **keys)
    assert fitted(results, {}, joint_only=True)[0].joint
    for column in ("mean", "error"):
        results[column][results["observable"] == "W2_axis[2]"] /= 300
    require_doubted_and_withheld(results, "hardly any loop winds along vector 3")


@pytest.mark.parametrize("change", [{"y_t": 2.2}, {"y_h": 1.9}])
def test_an_exponent_of_no_o_n_transition(tmp_path, change):
    random = np.random.default_rng(1)
    model = replace(Model.drawn(random), **change)
    results = lw.read(
        write_merged(tmp_path / "merged.h5", model, random, sizes=(8, 12, 16, 24, 32))
    )
    require_doubted_and_withheld(results, f"the fit gives {next(iter(change))} = ")
