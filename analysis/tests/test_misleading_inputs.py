"""Scans as newcomers make them, and data that are not ours."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import loopworm as lw
from made_up import Model, only, results_of, rows, write_csv

PUBLISHED = Path(__file__).parents[1] / "data/hydrogen-peroxide/n1/merged"


def next_x(fits, folder, program):
    """All x of next.toml, which the program must accept."""
    _, campaign = fits.write(folder / "report", figures=False)
    assert "core-hours" in program("run", campaign, "--dry-run")
    scans = pytest.importorskip("tomllib").loads(campaign.read_text("utf-8"))["scan"]
    return np.concatenate([scan["x"] for scan in scans])


@pytest.fixture(scope="module")
def wide_scan(program, tmp_path_factory):
    """n = 7, where x_c = 0.5899(4) and y_t is near 1.2: a coarse scan, then one at its crossing."""
    store = tmp_path_factory.mktemp("wide") / "store"
    keys = {"n": 7, "replicas": 2, "bins": 20, "store": store, "progress": False}
    lw.run(x=np.linspace(0.45, 0.8, 8), L=[8, 12, 16], samples=600, **keys)
    return lw.run(x=[0.584, 0.586], L=[8, 12, 16, 24], samples=1200, **keys)


def test_far_points_do_not_pull_y_t_low(wide_scan):
    (analysis,) = lw.fit(wide_scan)
    assert analysis.warnings
    for row in analysis.parameters:
        truth = {"x_c": 0.5899, "y_t": 1.2}.get(row.parameter)
        assert truth is None or abs(row.value - truth) < 3 * row.error, row
    assert analysis.bracket.holds(0.575)


def test_data_above_the_transition_say_go_to_smaller_x(wide_scan, tmp_path, program):
    fits = lw.fit(wide_scan.select(wide_scan["x"] > 0.64))
    assert "Go to smaller x than 0.65" in str(fits).splitlines()[1]
    assert not fits[0].parameters
    x = next_x(fits, tmp_path, program)
    assert x.min() < 0.58 < 0.6 < x.max() < 0.65


def test_the_next_campaign_fills_the_bracket(tmp_path, program):
    keys = {"replicas": 2, "samples": 400, "bins": 20, "store": tmp_path / "store"}
    fits = lw.fit(lw.run(n=1, x=[0.46, 0.5, 0.54, 0.58], L=[8, 12, 16, 20], **keys))
    assert "cross between x = 0.5 and 0.54" in fits[0].warnings[0]
    x = next_x(fits, tmp_path, program)
    assert 0.5 < x.min() < 0.51 < 0.53 < x.max() < 0.54


def test_the_honeycomb_at_n_3_has_no_transition_in_sight(tmp_path, program):
    keys = {"replicas": 2, "samples": 1000, "bins": 20, "store": tmp_path / "store"}
    fits = lw.fit(lw.run(lattice="honeycomb", n=3, x=[0.6, 0.7, 0.8, 1], L=[6, 8, 12, 16], **keys))
    assert "no transition that these observables can locate" in fits[0].warnings[0]
    assert not fits[0].parameters
    assert next_x(fits, tmp_path, program).max() > 1.5


def test_it_is_the_data_and_not_n_that_decide():
    model = Model(lattice="honeycomb", dimension=2, n=3, y_t=0.9, y1=-2)
    (analysis,) = lw.fit(dict(results_of(only(rows(model, 1), "R", "dR_dx"))), joint_only=True)
    assert analysis.get("x_c").value == pytest.approx(model.x_c, abs=3 * analysis.get("x_c").error)


@pytest.mark.parametrize("suffix", [".h5", ".csv"])
@pytest.mark.calibration
def test_an_outlier_in_the_published_data_is_named(suffix):
    results = lw.read(PUBLISHED.with_suffix(suffix))
    # With one x left at L = 32, a fit of R alone loses that size along with the outlier.
    results = results.select((results["L"] != 32) | (results["x"] < 0.5183))
    (clean,) = lw.fit(results)
    row = np.flatnonzero((results["observable"] == "R") & (results["L"] == 32))[0]
    results["mean"][row] += 10 * results["error"][row]
    (spoilt,) = lw.fit(results)
    assert spoilt.warnings[0].startswith(
        f"joint: R at x = {results['x'][row]}, L = 32 is an outlier"
    )
    before, after = clean.get("x_c"), spoilt.get("x_c")
    assert after.value == pytest.approx(before.value, abs=0.6 * before.error)
    assert spoilt.joint.sizes == clean.joint.sizes
    assert 32 not in spoilt.critical.fit.sizes


def test_the_backend_of_a_notebook_does_not_matter(tmp_path):
    write_csv(
        tmp_path / "merged.csv",
        [r | {"observable": "C"} for r in only(rows(Model(), 1, (8,)), "R")],
    )
    environment = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    words = [sys.executable, "-m", "loopworm", "merged.csv"]
    subprocess.run(words, cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert list(tmp_path.glob("report/figures/*_observables.png"))


def test_binder_ratios_of_another_model_are_fitted_and_compared_with_nothing(tmp_path, command):
    """They fall with x, as against a temperature, lie above 1, and have no slopes."""
    model = Model(
        lattice="Square Ising", dimension=2, n=1, x_c=2.269, y_t=1, y1=-2, e=0, steepness=0.8
    )
    records = only(
        rows(model, 1, (7, 11, 15, 23, 31, 47), (-0.6, -0.3, 0, 0.3, 0.6), noise=3e-4), "R"
    )
    path = write_csv(
        tmp_path / "u.csv", [r | {"observable": "U4", "mean": 1.6 - r["mean"]} for r in records]
    )
    assert "pass --dimension" in command(path)[1]
    assert "--dimensionless" in command(path, "--dimension=2")[1]
    assert command(path, "--dimension=2", "--dimensionless=u4")[0] == 2

    _, printed, fits = command(path, "--dimension=2", "--dimensionless=U4")
    assert "Square Ising" in printed
    assert "exact" not in printed
    for name, truth, largest in (("x_c", 2.269, 2e-3), ("y_t", 1, 0.03), ("U4_0", 1.15, 0.01)):
        value, *errors = (
            float(fits[1, "joint", name][k]) for k in ("value", "stat_error", "sys_error")
        )
        assert abs(value - truth) < 3 * np.hypot(*errors) < 3 * largest
