"""τ_int and z, on AR(1) series whose autocorrelation is known exactly."""

import csv

import numpy as np
import pytest
from scipy.signal import lfilter

from loopworm._dynamics.relaxation import relaxations
from loopworm._input.results import Series
from made_up import Model, analyses_of, only, rows, write_hdf5

X_C, Y_H = 0.5257533, 2.48095  # Published, for n = 2.
RECORDS = [record | {"observable": "C"} for record in only(rows(Model(n=2), 1, (8,)), "R")]


def ar1(random, tau, length):
    decay = (2 * tau - 1) / (2 * tau + 1)
    noise = random.standard_normal(length) * np.sqrt(1 - decay**2)
    return lfilter([1], [1, -decay], noise, zi=[decay * random.standard_normal()])[0]


def series(values, L=8, spacing=1, unit="return", x=X_C):
    return Series("hydrogen-peroxide", "directed", 2.0, x, L, spacing, 1, unit, values)


def growing(power, unit, **keywords):
    random, made = np.random.default_rng(1), []
    for L in (8, 12, 16, 24, 32, 48):
        tau = 5 + 0.9 * L**power
        spacing = max(1, int(tau / 6))
        values = {"Nb": ar1(random, tau / spacing, 200_000)}
        made.append(series(values, L, spacing, unit, **keywords))
    return made


def test_pulls_of_tau_have_unit_width_and_count_updates():
    random, pulls = np.random.default_rng(1), []
    for _ in range(200):
        replicas = [series({"Nb": 1e7 + ar1(random, 8, 10_000)}, spacing=5) for _ in range(3)]
        (found,) = relaxations(replicas, pytest.fail)
        pulls.append((found.tau - 40) / found.error)
    assert abs(np.mean(pulls)) < 0.25
    assert 0.8 < np.std(pulls) < 1.2


def test_a_slow_tail_is_not_cut_off():
    random = np.random.default_rng(1)
    slow = ar1(random, 50, 400_000)
    mixed = np.sqrt(0.05) * slow + np.sqrt(0.95) * random.standard_normal(len(slow))
    _, found = relaxations([series({"Nb": slow, "L2": mixed})], pytest.fail)
    assert found.tau == pytest.approx(0.05 * 50 + 0.95 * 0.5, abs=3.5 * found.error)


@pytest.mark.parametrize(
    ("unit", "z", "power"),
    [("return", 0.3, 0.3 + 2 * (3 - Y_H)), ("sweep", 2.2, 2.2), ("hit", 0.4, 3.4)],
)
def test_z_follows_the_unit_of_time(unit, z, power):
    (result,) = analyses_of(RECORDS, series=growing(power, unit))[0].parameters
    assert (result.observable, result.parameter) == ("Nb", "z")
    assert abs(result.estimate.value - z) < 3.5 * result.estimate.total < 0.4


@pytest.mark.parametrize(
    ("made", "reason"),
    [
        ([series({"Nb": ar1(np.random.default_rng(1), 300, 1000)})], "too short"),
        ([series({"Nb": np.ones(1000)})], "constant"),
        ([series({"Nb": ar1(np.random.default_rng(1), 0.6, 1000)}, spacing=50)], "lower `spacing`"),
        (growing(1.3, "return", x=0.5), "too far from x_c"),
    ],
)
def test_unusable_series_give_a_reason_and_no_z(made, reason):
    (analysis,) = analyses_of(RECORDS, series=made)
    assert reason in "\n".join(analysis.warnings)
    assert not analysis.parameters


def test_the_command_writes_z_the_times_and_the_figure(tmp_path, command):
    path = write_hdf5(tmp_path / "merged.h5", RECORDS, growing(2.2, "sweep"))
    _, _, fits = command(path, figures=True)
    assert float(fits[2, "Nb", "z"]["value"]) == pytest.approx(2.2, abs=0.1)
    with (tmp_path / "report/dynamics.csv").open() as file:
        times = list(csv.DictReader(file))
    assert len(times) == 6
    for row in times:
        tau, error, window = (float(row[name]) for name in ("tau_int", "error", "window"))
        assert tau == pytest.approx(5 + 0.9 * int(row["L"]) ** 2.2, abs=3.5 * error)
        assert error < 0.04 * tau
        assert 6 * tau <= window < 6.5 * tau
    assert (tmp_path / "report/figures/hydrogen-peroxide_directed_n2_dynamics.pdf").exists()
