"""The joint fit on data that could mislead it."""

import itertools
from dataclasses import replace

import h5py
import numpy as np
import pytest

import loopworm as lw
from calibration.made_up import NAMES, Model, write_merged
from loopworm import _published

#: The drawn y_h lies below that of every O(n) model, which gets a warning of its own.
MODEL = replace(Model.drawn(np.random.default_rng(1)), y_h=2.48)
SIZES = (7, 11, 16, 23, 32, 49, 64)
EXPONENTS = ("x_c", "y_t", "y_h", "y_l")


@pytest.fixture
def made(tmp_path):
    def make(seed=2, sizes=SIZES, **design):
        random = np.random.default_rng(seed)
        return lw.read(write_merged(tmp_path / "merged.h5", MODEL, random, sizes=sizes, **design))

    return make


def jointly(results, **options):
    return lw.fit(results, joint_only=True, **options)[0]


def assert_recovers(analysis, names=EXPONENTS):
    for name in names:
        row = analysis.get(name)
        assert abs(row.value - getattr(MODEL, name)) < 3.5 * row.error, name


def test_the_fit_needs_nothing_but_what_the_file_says(made, tmp_path):
    """Odd sizes, unknown names of the lattice and of observables, and a new usable flag.

    A ratio that the fit does not know enters only if it is asked for.
    """
    before = jointly(made())
    with h5py.File(tmp_path / "merged.h5", "r+") as file:
        for path in ("results/observable", "observables/name", "observables/slope_of"):
            file[path][:] = [
                name.replace("W", "w").replace("Lp", "Path") for name in file[path].asstr()
            ]
        file["flags/name"][0] = "harmless"
        file["results/flags"][:] = ["harmless"] * len(file["results/flags"])
    renamed = lw.read(tmp_path / "merged.h5")
    assert set(jointly(renamed).joint.observables) == {"R", "xi_L", "chi", "Path"}
    after = jointly(renamed, observables="R,w2,wopen,xi_L,chi,Path")
    assert set(after.joint.observables) == {"R", "w2", "wopen", "xi_L", "chi", "Path"}
    assert abs(after.get("w2_0").value - before.get("W2_0").value) < before.get("W2_0").error
    assert_recovers(after)


def test_a_flag_that_the_file_does_not_list_is_not_trusted(made):
    results = made()
    results["flags"][results["L"] == 64] = "partial;novel"
    analysis = jointly(results)
    assert 64 not in analysis.joint.sizes
    assert "left out where it is flagged partial;novel" in analysis.warnings[0]


def test_published_values_do_not_enter(made, monkeypatch):
    results = made()
    results["lattice"][:] = "hydrogen-peroxide"
    table = dict(results)
    before = lw.fit(table)
    assert "paper" in before[0].get("x_c").published
    for name in ("_FROM_R", "_FROM_Q", "_FROM_POWER_LAWS", "_TODAY"):
        monkeypatch.setattr(_published, name, {})
    after = lw.fit(table)
    assert not after[0].get("x_c").published
    assert after.table() == before.table()


def test_the_x_at_which_all_sizes_ran_does_not_attract_x_c(tmp_path):
    """It lies some two error bars from x_c, and no second x measures the curvature."""
    pulls = []
    for seed in range(12):
        random = np.random.default_rng(seed)
        path = write_merged(
            tmp_path / "one-x.h5", MODEL, random, sizes=SIZES, offsets=(0,), shift=2.6e-5
        )
        x_c = jointly(lw.read(path)).get("x_c")
        assert 1 < 2.6e-5 / x_c.error < 4
        pulls.append((x_c.value - MODEL.x_c) / x_c.error)
    assert abs(np.mean(pulls)) < 3 / np.sqrt(len(pulls))


def test_the_total_error_keeps_falling(made):
    errors = [jointly(made(noise=noise)).get("x_c").error for noise in (1e-2, 1e-3, 1e-4)]
    assert all(later < 0.5 * earlier for earlier, later in itertools.pairwise(errors))


def test_a_nearly_redundant_observable_buys_nothing_and_harms_nothing(made, tmp_path):
    """W2 becomes a copy of R but for a hundredth of an error that no term describes."""
    one_fit = {
        "L_min": 7,
        "terms": [("b1", "b2", "b3", "e", "e2", "background")],
        "y1_uncertainty": 0.03,
    }
    without = made()
    without = jointly(without.select(~np.isin(without["observable"], ["W2", "dW2_dx"])), **one_fit)
    with h5py.File(tmp_path / "merged.h5", "r+") as file:
        copy = np.array([0, 1, 0, 1, *range(4, len(NAMES))])
        for name in ("mean", "error", "slope_covariance"):
            file["results"][name][:] = (
                file["results"][name][:].reshape(-1, len(NAMES))[:, copy].ravel()
            )
        blocks = file["covariance"][:].reshape(-1, len(NAMES), len(NAMES))
        file["covariance"][:] = blocks[:, copy][:, :, copy].reshape(-1, len(NAMES))
        wiggle = 0.01 * np.sin(file["results/L"][:]) * file["results/error"][:]
        file["results/mean"][:] += wiggle * (file["results/observable"].asstr()[:] == "W2")
    doubled = jointly(lw.read(tmp_path / "merged.h5"), **one_fit)
    assert not doubled.warnings
    for name in EXPONENTS:
        one, two = without.get(name), doubled.get(name)
        # The priors of R's corrections now count twice, which moves the result a little.
        assert two.value == pytest.approx(one.value, abs=0.6 * one.error)
        assert 0.85 < two.error / one.error < 1.3


def test_without_covariances_the_errors_are_larger_and_it_says_so(made):
    results = made()
    known, unknown = jointly(results), jointly(dict(results), dimension=3)
    assert "correlations are missing" in unknown.warnings[0]
    assert_recovers(unknown)
    for name in EXPONENTS:
        assert known.get(name).error < unknown.get(name).error < 6 * known.get(name).error


@pytest.mark.parametrize(
    "spoilt", [["dLp_dx"], ["Wopen"], NAMES], ids=["a slope", "a value", "a point"]
)
@pytest.mark.parametrize("distance", [8, 3000])
def test_an_outlier_is_named_and_moves_nothing(made, spoilt, distance):
    results = made()
    clean, x = jointly(results), results["x"][results["L"] == 32][0]
    here = (results["x"] == x) & np.isin(results["observable"], spoilt)
    results["mean"][here] += distance * results["error"][here]
    analysis = jointly(results)
    name = spoilt[0] if len(spoilt) == 1 else "the whole point"
    assert analysis.warnings[0].startswith(f"joint: {name} at x = {x:.12g}, L = 32 is an outlier")
    for name in EXPONENTS:
        assert analysis.get(name).value == pytest.approx(
            clean.get(name).value, abs=clean.get(name).error
        )


def test_an_outlier_can_be_kept(made):
    results = made()
    row = np.flatnonzero(results["L"] == 32)[0]
    results["mean"][row] += 8 * results["error"][row]
    dropped, kept = jointly(results), jointly(results, keep_outliers=True)
    assert "is kept" in "".join(kept.warnings)
    assert kept.get("x_c").chi2 > dropped.get("x_c").chi2 + 50


def test_an_observable_that_contradicts_the_others_is_left_out(made):
    results = made()
    values = results["observable"] == "xi_L"
    results["mean"][values] += (20 * np.sin(results["L"]) * results["error"])[values]
    analysis = jointly(results)
    assert "xi_L contradicts the other observables" in analysis.warnings[0]
    assert_recovers(analysis)


def test_a_result_that_depends_on_the_window_says_so(made):
    """The outer points of all sizes share a faint bias that χ² hardly notices."""
    results = made(offsets=(-0.5, 0.02, 0.5))
    clean = jointly(results)
    assert "window" not in "".join(clean.warnings)
    outer = (np.abs(MODEL.s(results["x"], results["L"])) > 0.4) & np.isin(
        results["observable"], NAMES[-2:]
    )
    results["mean"][outer] *= (results["L"][outer] / 20) ** (4 * clean.get("y_l").error)
    analysis = jointly(results)
    assert "window" in analysis.warnings[0]
    assert_recovers(analysis, ["y_l"])


def test_errors_that_are_too_small_widen_the_result_or_forbid_it(made):
    results = made()
    clean = jointly(results)
    results["error"] /= 1.5
    analysis = jointly(results)
    assert "χ²" in analysis.warnings[0]
    assert 0.8 < analysis.get("x_c").error / clean.get("x_c").error < 2
    results["error"] /= 2
    analysis = jointly(results)
    assert analysis.warnings[0].startswith("joint: no result: poor χ²")
    assert not analysis.parameters


def test_thin_data_give_x_c_but_no_exponents(made):
    thin = lw.fit(made(noise=0.04, sizes=(8, 10, 12, 14), offsets=(-0.7, 0.7)))[0]
    y_t = thin.joint.estimates["y_t"]
    assert y_t.total > 0.15 * y_t.value
    assert [row.parameter for row in thin.parameters] == ["x_c"]
    assert "too thin for y_t" in "".join(thin.warnings)
    assert_recovers(thin, ["x_c"])


@pytest.mark.parametrize("offset", [-0.4, 0.4])
def test_one_far_x_for_each_size_is_fitted_where_it_lies(made, offset):
    """Nothing bounds the curvature between the data and x_c, but x_c and y_t do not need it."""
    analysis = jointly(made(noise=0.005, sizes=(8, 12, 16, 24, 32), offsets=(offset,)))
    assert_recovers(analysis, (*EXPONENTS, "xi_L_0"))
    measured = analysis.results.select(observable="Wopen")["mean"]
    assert measured.min() < analysis.joint.table.fixed_value < measured.max()


def test_an_outlier_at_a_size_with_one_x_is_named(made):
    results = made()
    results = results.select((results["L"] != 23) | (abs(MODEL.s(results["x"], 23)) < 0.1))
    (row,) = np.flatnonzero((results["L"] == 23) & (results["observable"] == "Wopen"))
    results["mean"][row] += 30 * results["error"][row]
    analysis = jointly(results)
    assert [outlier.L for outlier in analysis.joint.outliers] == [23]
    assert analysis.joint.sizes[0] == SIZES[0]
    assert_recovers(analysis)


def test_the_forecast_comes_true(made):
    """The made-up points all cost one core-second, and their errors grow as a power of L."""
    before = jointly(made())
    forecast = before.forecast()
    assert forecast.core_seconds == pytest.approx(3 * len(before.joint.sizes))
    larger = made(sizes=(*SIZES, 96, 128))
    added = larger.select(observable="R", L=[96, 128])
    predicted = forecast.errors((x, L, 1.0) for x, L in zip(added["x"], added["L"], strict=True))
    found = jointly(larger)
    assert predicted["x_c"] < 0.5 * forecast.errors()["x_c"]
    for name in EXPONENTS:
        assert predicted[name] == pytest.approx(found.get(name).error, rel=0.25)


def test_an_allocation_beats_an_even_split(made):
    forecast = jointly(made()).forecast()
    candidates = [(MODEL.x_c, L) for L in SIZES]

    def error(seconds, name):
        return forecast.errors((*one, time) for one, time in zip(candidates, seconds, strict=True))[
            name
        ]

    plans = {name: forecast.allocate(candidates, 700, {name: 1}) for name in ("x_c", "y_l")}
    for name, plan in plans.items():
        assert sum(plan) == pytest.approx(700)
        assert error(plan, name) == min(
            error(other, name) for other in (*plans.values(), [100] * 7)
        )
