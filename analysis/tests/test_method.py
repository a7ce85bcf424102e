"""Each stage of the fit against an independent calculation, and the rules of the error budget."""

import csv
import math
import re
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import brentq

import loopworm as lw
from calibration import steadiness
from calibration.made_up import Model, write_merged
from loopworm._errors import guarded
from loopworm._fitting.interpolation import interpolate
from loopworm._fitting.settings import Settings
from made_up import Model as Ratio
from made_up import only, results_of, rows

PAGE = (Path(__file__).parents[2] / "docs/analysis.md").read_text("utf-8")
MODEL = Model.drawn(np.random.default_rng(1), shared=True)
SIZES = (8, 12, 16, 24, 32, 48, 64)
MAIN = ("x_c", "y_t", "y_h", "y_l")


def made(folder, seed=2, **design):
    random = np.random.default_rng(seed)
    return lw.read(write_merged(folder / "merged.h5", MODEL, random, sizes=SIZES, **design))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return made(tmp_path_factory.mktemp("method"))


@pytest.fixture(scope="module")
def fits(results):
    return lw.fit(results, joint_only=True)


def exact_entries(L, fixed):
    """Those of the table that do not need a scale, from the made-up model itself."""
    reach = 0.5 / L**MODEL.y_t
    x = brentq(
        lambda x: MODEL.means(x, L)[2] - fixed, MODEL.x_c - reach, MODEL.x_c + reach, xtol=1e-15
    )
    values = MODEL.means(x, L)
    slopes = x * MODEL.means(x + 1e-20j, L).imag * 1e20 / values
    return {
        "ln x": math.log(x),
        "ln slope": math.log(slopes[2]),
        "logit R": math.log(values[0] / (1 - values[0])),
        "ln chi": math.log(values[4]),
        "slope of ln chi": slopes[4] / slopes[2],
    }


def table_pulls(table):
    exact = [exact_entries(L, table.fixed_value) for L in table.sizes]
    for quantity in table.quantities:
        if quantity.name in exact[0]:
            _, value, error = table.of(quantity)
            yield (value - [one[quantity.name] for one in exact]) / error


def test_without_noise_the_table_is_exact(results):
    clean = results.select()
    places = zip(clean["x"][::12], clean["L"][::12], strict=True)
    both = ([MODEL.means(x, L), MODEL.means(x + 1e-20j, L).imag * 1e20] for x, L in places)
    clean["mean"] = np.concatenate([np.transpose(pair).ravel() for pair in both])
    table = lw.fit(clean, joint_only=True)[0].joint.table
    assert np.abs(list(table_pulls(table))).max() < 0.2


@pytest.mark.calibration
def test_the_errors_of_the_table_are_its_scatter(tmp_path):
    tables = (lw.fit(made(tmp_path, seed), joint_only=True)[0].joint.table for seed in range(10))
    pulls = np.array([list(table_pulls(table)) for table in tables])
    # 70 independent pulls of each quantity know their r.m.s. to 8.5%.
    assert np.sqrt(np.mean(pulls**2, axis=(0, 2))) == pytest.approx(1, abs=0.3)


def test_the_noise_of_the_table_is_that_of_the_raw_data_carried_by_finite_differences(tmp_path):
    """On every scale. The covariances are taken as exact, so that nothing shrinks them."""
    results = made(tmp_path, offsets=(-0.2, 0.1), blocks=2000).select(L=SIZES[:3])
    table = lw.fit(results, joint_only=True, observables="Wopen,R,xi_L,chi")[0].joint.table
    points = replace(table.points, dof=np.full(len(table.points), np.inf))

    def tabulated(shift):
        moved = replace(points, mean=points.mean + shift.reshape(points.mean.shape))
        with guarded():
            return interpolate(moved, table.frame, table.window, Settings(), keep_outliers=True)

    steps = 0.01 * np.diag(points.error.ravel())
    central = tabulated(0 * steps[0])
    response = np.array([tabulated(step).value - central.value for step in steps]) / 0.01
    expected = response.T @ block_diag(*points.correlation) @ response
    noise = central.noise[0] / max(central.chi2 / central.dof, 1)
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert np.abs((noise - expected) / scale).max() < 0.02


def test_the_manuals_script_gets_the_central_fit(fits, tmp_path, monkeypatch, capsys):
    fits.write(tmp_path / "report", figures=False)
    (script,) = (one for one in re.findall(r"```python\n(.*?)```", PAGE, re.S) if "csv" in one)
    assert len(script.splitlines()) <= 42
    assert set(re.findall(r"^(?:import|from) (\w+)", script, re.M)) == {"csv", "numpy", "scipy"}
    monkeypatch.chdir(tmp_path)
    fit, names = fits[0].joint.fit, {}
    exec(script.replace("0.8295", repr(fit.values["omega"])), names)
    for name, value, error in zip(MAIN, names["fit"].x, names["errors"], strict=False):
        assert value == pytest.approx(fit.values[name], abs=0.01 * error)
        own = sum(fit.variances(name)[source] for source in ("noise", "form", "window"))
        assert error**2 == pytest.approx(own, rel=0.01)
    assert f"chi2 = {fit.chi2:.1f}" in capsys.readouterr().out


def test_the_manual_lists_every_setting(fits):
    printed = [name for name, _, _ in fits[0].joint.settings]
    for setting in fields(Settings):
        assert f"`{setting.name}`" in PAGE
        assert setting.name in printed


def test_lsqfit_agrees_on_the_minimum_and_its_budget(fits):
    gvar, lsqfit = pytest.importorskip("gvar"), pytest.importorskip("lsqfit")
    fit = fits[0].joint.fit
    priors, table = fit.solution.priors, fit.table
    held = {name: prior.centre for name, prior in priors.items() if not prior.width}
    prior = {
        name: gvar.gvar(centre, min(width, 100))
        for name, (centre, width) in priors.items()
        if width
    }
    data = gvar.gvar(table.value, (table.covariance + table.covariance.T) / 2)
    theirs = lsqfit.nonlinear_fit(
        data=data, prior=prior, fcn=lambda p: fit.ansatz({**held, **p})[:, 0], svdcut=1e-14
    )
    amplitudes = [one for name, one in prior.items() if priors[name].width < math.inf]
    for name in MAIN:
        found, variances = theirs.p[name], fit.variances(name)
        assert fit.values[name] == pytest.approx(found.mean, abs=0.01 * found.sdev)
        assert variances["form"] == pytest.approx(found.partialvar(amplitudes), rel=0.02)
        from_table = variances["noise"] + variances["window"]
        assert from_table == pytest.approx(found.partialvar(data), rel=0.02)


def test_an_exponents_share_is_the_shift_when_it_moves(results):
    def fitted(omega, error):
        options = {"correction_exponents": [-omega], "y1_uncertainty": error}
        return lw.fit(results, joint_only=True, **options)[0].get("R0")

    shift = fitted(0.84, 0).value - fitted(0.76, 0).value
    assert fitted(0.8, 0.04).budget["omega"] == pytest.approx(abs(shift) / 2, rel=0.3)


def test_the_budget_adds_up_to_each_error(results, tmp_path):
    lw.fit(results).write(tmp_path, figures=False)
    budget, fits = (
        list(csv.DictReader((tmp_path / name).read_text().splitlines()))
        for name in ("budget.csv", "fits.csv")
    )
    sources = [
        "noise",
        "omega",
        "omega2",
        "omega3",
        "form",
        "L_min",
        "window",
        "priors",
        "poor_chi2",
    ]
    assert len(budget) > 15
    for parts, row in zip(budget, fits, strict=True):
        total = math.hypot(float(row["stat_error"]), float(row["sys_error"]))
        assert math.hypot(*(float(parts[name]) for name in sources)) == pytest.approx(total)
        assert float(parts["noise"]) == pytest.approx(float(row["stat_error"]))


def test_a_sensible_fit_that_differs_raises_the_error(results):
    """The user's second set of terms is as good, but for a prior that forces it elsewhere."""
    options = {"terms": [("b1", "b2", "e", "e2"), ("b1", "b2", "e2")], "prior": "b1[ln slope]=0.1"}
    joint = lw.fit(results.select(observable=["R", "dR_dx"], L=SIZES[2:]), **options)[0].joint
    (other,) = (one for one in joint.variants if one.terms == ("b1", "b2", "e2"))
    shift = abs(other.fit.values["y_t"] - joint.fit.values["y_t"])
    assert other.status == "counted"
    assert joint.fit.error("y_t") < shift <= joint.estimates["y_t"].total


def test_a_cut_has_one_answer(results, fits):
    cuts = [variant for variant in fits[0].joint.variants if variant.source == "L_min"]
    assert [variant.L_min for variant in cuts] == [12, 16, 24]
    for variant in cuts[:2]:
        asked = lw.fit(results, L_min=variant.L_min, joint_only=True)[0]
        removed = lw.fit(results.select(results["L"] >= variant.L_min), joint_only=True)[0]
        for name in MAIN:
            assert asked.get(name).value == removed.get(name).value == variant.fit.values[name]


@pytest.mark.calibration
def test_more_noise_moves_the_fit_as_far_as_its_errors_say(tmp_path):
    moves = steadiness.moves(made(tmp_path, noise=0.01, offsets=(-0.2, 0.1)), draws=20)
    assert all(0.5 < move < 1.5 for move in moves.values())


def test_no_row_of_a_wide_scan_without_slopes_decides_whether_there_is_a_number():
    """As a Binder ratio does, this one crosses near the value at which it levels off."""
    model = Ratio(lattice="other", dimension=2, n=1, y_t=1, level=0.9, b1=0, e=0, steepness=4)
    records = [
        record | {"observable": "U"}
        for k, x in enumerate(np.linspace(0.48, 0.56, 17))
        for record in only(rows(model, k, (16, 32, 64), (0,), x - model.x_c), "R")
    ]
    table = results_of(records, jackknife=False)
    for k in range(0, len(records), 2):
        rest = table.select(np.arange(len(records)) != k)
        x_c = lw.fit(rest, dimension=2, dimensionless="U", joint_only=True)[0].get("x_c")
        assert abs(x_c.value - model.x_c) < 3 * x_c.error < 0.01


def test_the_curves_pass_through_the_data_and_have_their_slopes(fits):
    joint = fits[0].joint
    points = joint.points
    for k, name in enumerate(points.rows):
        pulls = (joint.curve(name, points.x, points.L) - points.mean[:, k]) / points.error[:, k]
        assert np.sqrt(np.nanmean(pulls**2)) < 1.6, name
    x, step = MODEL.x_c + 1e-3, 1e-7
    for name in joint.observables:
        rise = joint.curve(name, x + step, 20) - joint.curve(name, x - step, 20)
        assert joint.curve(f"d{name}_dx", x, 20) == pytest.approx(rise / (2 * step), rel=1e-5)
