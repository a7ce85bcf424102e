"""The joint fit: against another library, and on data that could mislead it."""

import itertools

import h5py
import numpy as np
import pytest

import loopworm as lw
from calibration.made_up import NAMES, Model, write_merged
from loopworm import _published

MODEL = Model.drawn(np.random.default_rng(1))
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


def test_lsqfit_reproduces_a_joint_fit(made, tmp_path):
    """The covariances and the ansatz are written out again from docs/analysis.md."""
    gvar, lsqfit = pytest.importorskip("gvar"), pytest.importorskip("lsqfit")
    results = made(sizes=SIZES[:5], offsets=(-0.2, 0.1))
    ours = next(v for v in jointly(results).joint.variants if not v.loose).solution
    ansatz, scales, rows = ours.ansatz, ours.ansatz.scales, len(NAMES)
    assert ours.data.points.present.sum() == len(results["L"])

    with h5py.File(tmp_path / "merged.h5") as file:
        covariances, dof = file["covariance"][:].reshape(-1, rows, rows), file["covariance_dof"][0]
    errors = results["error"].reshape(-1, rows)
    correlations = covariances / errors[:, :, None] / errors[:, None, :]
    share, data = dof / (dof + 3 * rows), []
    for mean, error, own in zip(
        results["mean"].reshape(-1, rows), errors, correlations, strict=True
    ):
        eigenvalues, vectors = np.linalg.eigh(share * own + (1 - share) * correlations.mean(axis=0))
        assert eigenvalues[0] < 0.05
        matrix = vectors * np.maximum(eigenvalues, 0.05) @ vectors.T * np.outer(error, error)
        data.append(gvar.gvar(mean, (matrix + matrix.T) / 2 * (1 + (share**2 * rows + 2) / dof)))
    x, L = results["x"][::rows], results["L"][::rows] / scales.L

    def model(p):
        values = dict.fromkeys(NAMES, 0)
        decays = (0, p["omega"], p["omega2"], p["omega3"], 2 * p["omega"])
        for amplitude, (name, k, j, i) in zip(p["amplitudes"], ansatz.terms, strict=True):
            tau = gvar.log(x / (ansatz.anchor if (name, k, j, i) in ansatz.anchored else p["x_c"]))
            power = {"chi": 2 * p["y_h"] - 3, "Lp": p["y_l"]}.get(name, 0)
            factor = (
                amplitude
                * scales.rate**k
                * (
                    L ** (power + k * p["y_t"]) / (L * scales.L / scales.smallest) ** decays[i]
                    if i >= 0
                    else 1
                )
            )
            values[name] += factor * tau ** (k + j)
            values[f"d{name}_dx"] += factor * (k + j) * tau ** max(k + j - 1, 0) / x
        return np.array(list(values.values())).T

    def theirs(solution, pinned):
        count = len(ansatz.priors)
        prior = {
            name: gvar.gvar(*pair) for name, pair in ansatz.priors.items() if name not in pinned
        }
        prior["amplitudes"] = gvar.gvar(np.zeros(len(ansatz.terms)), ansatz.widths[count:])
        for shape in ((k, 0, i) for k in (0, 1) for i in (1, 4)):
            loadings = [scales.loadings[t.observable] * (t[1:] == shape) for t in ansatz.terms]
            prior["amplitudes"] += gvar.gvar(0, 1) * ansatz.widths[count:] * loadings
        start = {name: solution.values[name] for name in prior if name != "amplitudes"}
        start["amplitudes"] = 0.999 * solution.parameters[count:]
        return lsqfit.nonlinear_fit(
            data=np.array(data),
            prior=prior,
            fcn=lambda p: model({**p, **pinned}),
            p0=start,
            tol=1e-10,
        )

    free = theirs(ours, {})
    for name in EXPONENTS:
        # lsqfit finds the joint maximum, which integrating out the amplitudes moves a little.
        assert ours.values[name] == pytest.approx(free.p[name].mean, abs=0.3 * free.p[name].sdev)
        assert ours.error(name) == pytest.approx(free.p[name].sdev, rel=0.1)

    # With only the amplitudes left, its Bayes factor is their integral, and ours is at its peak.
    def cost(values):
        held = sum(
            ((values[name] - centre) / width) ** 2
            for name, (centre, width) in ansatz.priors.items()
        )
        return held - 2 * theirs(ours, values).logGBF

    along = ours.covariance[1] * ansatz.widths / np.sqrt(ours.covariance[1, 1])
    lower, middle, upper = (
        cost(dict(zip(ours.values, ours.parameters + side * along, strict=False)))
        for side in (-1, 0, 1)
    )
    assert (upper - lower) / 4 == pytest.approx(0, abs=0.08)
    assert (upper + lower) / 2 - middle == pytest.approx(1, abs=0.1)


def test_the_fit_needs_nothing_but_what_the_file_says(made, tmp_path):
    """Odd sizes, unknown names of the lattice and of observables, and a new usable flag."""
    before = jointly(made())
    with h5py.File(tmp_path / "merged.h5", "r+") as file:
        for path in ("results/observable", "observables/name", "observables/slope_of"):
            file[path][:] = [
                name.replace("W", "w").replace("Lp", "Path") for name in file[path].asstr()
            ]
        file["flags/name"][0] = "harmless"
        file["results/flags"][:] = ["harmless"] * len(file["results/flags"])
    after = jointly(lw.read(tmp_path / "merged.h5"))
    assert set(after.joint.observables) == {"R", "w2", "wopen", "xi_L", "chi", "Path"}
    assert after.get("w2_0").value == pytest.approx(before.get("W2_0").value, rel=1e-5)
    assert after.get("y_l").value == pytest.approx(before.get("y_l").value, rel=1e-5)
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
    """It lies two error bars from x_c, and no second x measures the curvature."""
    pulls = []
    for seed in range(12):
        random = np.random.default_rng(seed)
        path = write_merged(
            tmp_path / "one-x.h5", MODEL, random, sizes=SIZES, offsets=(0,), shift=1.6e-5
        )
        x_c = jointly(lw.read(path)).get("x_c")
        assert 1.5 < 1.6e-5 / x_c.error < 3
        pulls.append((x_c.value - MODEL.x_c) / x_c.error)
    assert abs(np.mean(pulls)) < 3 / np.sqrt(len(pulls))


def test_xi_L_stays_out_where_it_is_near_its_pole(made):
    results = made()
    assert "xi_L" in jointly(results).joint.observables
    for column in ("mean", "error", "slope_covariance"):
        results[column][np.isin(results["observable"], ["xi_L", "dxi_L_dx"])] *= 1.5
    analysis = jointly(results)
    assert "xi_L" not in analysis.joint.observables
    assert "close to its pole" in analysis.warnings[-1]


def test_xi_L_is_judged_at_x_c_and_not_where_the_chains_ran(made):
    results = made(offsets=(0.2, 0.3))
    for column in ("mean", "error", "slope_covariance"):
        results[column][np.isin(results["observable"], ["xi_L", "dxi_L_dx"])] *= 1.28
    assert np.median(results.select(observable="xi_L")["mean"]) > 0.8
    limit = jointly(results).get("xi_L_0")
    assert limit.value == pytest.approx(1.28 * 0.6, abs=3 * limit.error)


def test_the_total_error_keeps_falling(made):
    errors = [jointly(made(noise=noise)).get("x_c").error for noise in (1e-2, 1e-3, 1e-4)]
    assert all(later < 0.25 * earlier for earlier, later in itertools.pairwise(errors))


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
    results["mean"][values] += (8 * np.sin(np.arange(len(values))) * results["error"])[values]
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
    results["error"] /= 1.25
    analysis = jointly(results)
    assert "poor χ²" in analysis.warnings[0]
    assert analysis.get("x_c").error == pytest.approx(clean.get("x_c").error, rel=0.2)
    results["error"] /= 2
    analysis = jointly(results)
    assert analysis.warnings[0].startswith("joint: no result: poor χ²")
    assert not analysis.parameters


def test_thin_data_give_x_c_but_no_exponents(made):
    design = {"sizes": (8, 10, 12, 14), "offsets": (-0.7, 0.7)}
    fair, thin = (lw.fit(made(noise=noise, **design))[0] for noise in (0.04, 0.06))
    assert_recovers(fair)
    y_t = thin.joint.estimates["y_t"]
    assert y_t.total > 0.15 * y_t.value
    assert [row.parameter for row in thin.parameters] == ["x_c"]
    assert "too thin for y_t" in "".join(thin.warnings)
    assert_recovers(thin, ["x_c"])


def test_the_minimum_does_not_depend_on_the_start(made):
    best = jointly(made()).joint.solution
    again = solve(best.ansatz, best.data, best.values | {"x_c": MODEL.x_c + 2e-4, "y_t": 1.0})
    for name in EXPONENTS:
        assert again.values[name] == pytest.approx(best.values[name], abs=0.15 * best.error(name))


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
