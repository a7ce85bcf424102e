"""What the fits of single observables do with good, thin and bad data."""

import numpy as np
import pytest

from loopworm._input.descriptions import Lattice
from loopworm._point import Group
from loopworm._published import references
from loopworm._warnings import Rank
from made_up import Model, analyses_of, estimates_of, only, rows, single_estimates, write_csv

MODEL = Model()
SIZES = (8, 12, 16, 32, 64)


def ratio_rows(seed=1, sizes=SIZES, **keywords):
    return only(rows(MODEL, seed, sizes, **keywords), "R", "dR_dx")


def assert_recovers(estimates, model=MODEL, names=("x_c", "y_t")):
    for name in names:
        assert abs(estimates[name].value - model.truth(name)) < 3.5 * estimates[name].total, name


def warnings_and_estimates(records, **options):
    (analysis,) = analyses_of(records, **options)
    return "\n".join(analysis.warnings), single_estimates(analysis)


def test_the_honeycomb_takes_its_dimension_and_corrections_from_the_table():
    model = Model(lattice="honeycomb", dimension=2, n=1.2, y_t=0.9, y_h=1.87, y_l=1.39, y1=-2)
    estimates = estimates_of(rows(model, 1, SIZES, noise=2e-4))
    assert_recovers(estimates, model, ("x_c", "y_t", "y_h", "y_l"))
    assert estimates["y_h"].total < 0.005


@pytest.mark.parametrize(
    ("n", "expected"),
    [
        (0, {"x_c": 1 / (2 + 2**0.5) ** 0.5, "y_t": 4 / 3, "y_h": 91 / 48, "y_l": 4 / 3}),
        (1, {"x_c": 3**-0.5, "y_t": 1, "y_h": 15 / 8, "y_l": 11 / 8}),
    ],
)
def test_the_exact_values_are_those_of_walks_and_of_the_ising_model(n, expected):
    for name, value in expected.items():
        (reference,) = references(Group("honeycomb", "directed", n), Lattice(2), "R", name)
        assert reference.value == pytest.approx(value)


def test_the_star_lattice_has_the_known_critical_point_of_its_ising_model():
    (reference,) = references(Group("star", "directed", 1), Lattice(2), "joint", "x_c")
    assert reference.value == pytest.approx(0.670697664, abs=1e-9)


def test_walks_are_fitted_through_qb():
    model = Model(n=0, ratio="Qb", level=0.71, steepness=1.0, y_t=1.7, b1=0.1)
    assert_recovers(estimates_of(rows(model, 1, SIZES)), model, ("x_c", "y_t", "Q0", "y_h"))


def test_starting_values_come_from_a_wide_grid_that_is_off_centre():
    records = []
    for k, x in enumerate(np.linspace(0.526, 0.539, 27)):
        records += ratio_rows(k, offsets=(0,), shift=x - MODEL.x_c)
    warnings, estimates = warnings_and_estimates(records)
    assert_recovers(estimates)
    assert "too far from x_c" in warnings


def test_without_slopes_several_x_still_fit():
    warnings, estimates = warnings_and_estimates(only(ratio_rows(), "R"))
    assert_recovers(estimates)
    assert "no slopes" in warnings


def test_without_slope_covariance_the_errors_allow_for_any_correlation():
    records, options = ratio_rows(offsets=(0,)), {"terms": (("b1", "e"),), "jackknife": False}
    blind = [record | {"slope_covariance": np.nan} for record in records]
    warnings, estimates = warnings_and_estimates(blind, **options)
    assert "slope_covariance is missing" in warnings
    assert_recovers(estimates)
    assert estimates["x_c"].stat >= estimates_of(records, **options)["x_c"].stat


def test_a_singular_covariance_is_not_believed():
    records = ratio_rows()
    records[1]["slope_covariance"] = records[0]["error"] * records[1]["error"]
    warnings, estimates = warnings_and_estimates(records, jackknife=False)
    assert "singular, so the errors allow for any correlation (1 point at L = 8)" in warnings
    assert_recovers(estimates)


def test_flagged_rows_are_left_out_unless_asked_for():
    records = [r | {"flags": "drift"} if r["L"] == 64 else r for r in ratio_rows()]
    (analysis,) = analyses_of(records)
    assert 64 not in analysis.critical.fit.sizes
    assert "too few sizes to test" in analysis.warnings[0]
    assert analysis.remarks[0].rank == Rank.DOUBT
    assert "left out where it is flagged drift" in analysis.warnings[1]
    (analysis,) = analyses_of(records, keep_flagged=True)
    assert 64 in analysis.critical.fit.sizes
    assert "flagged drift" in analysis.warnings[0]


def test_three_sizes_give_a_warning_and_wide_errors():
    warnings, estimates = warnings_and_estimates(ratio_rows(sizes=(8, 16, 32)))
    assert "too few sizes" in warnings
    assert_recovers(estimates)
    assert estimates["x_c"].sys >= estimates["x_c"].stat


@pytest.mark.parametrize(
    ("records", "reason"),
    [
        (ratio_rows(sizes=(8, 16)), "too few sizes"),
        (ratio_rows(offsets=(0,), shift=-0.04), "no transition"),
        (ratio_rows(offsets=(-1.5, 1.5)), "too far from x_c"),
        (only(ratio_rows(offsets=(0,)), "R"), "give the slopes"),
        ([r | {"error": r["error"] / 5, "slope_covariance": 0} for r in ratio_rows()], "poor χ²"),
        ([r | {"flags": "partial;few_bins"} for r in ratio_rows()], "few_bins"),
        ([r | {"error": np.nan} for r in ratio_rows()], "no error"),
        ([r | {"flags": "of_a_later_release"} for r in ratio_rows()], "of_a_later_release"),
        ([r | {"lattice": "kagome"} for r in ratio_rows()], "pass --dimension"),
        (only(rows(MODEL, 1, SIZES), "chi"), "x_c and y_t are needed first"),
    ],
)
def test_unusable_data_give_a_reason_and_no_number(records, reason):
    (analysis,) = analyses_of(records)
    assert reason in "\n".join(analysis.warnings)
    assert not analysis.parameters


def test_one_n_that_fails_does_not_stop_the_others():
    failed, fitted = analyses_of(ratio_rows() + rows(Model(n=1), 2, sizes=(8,)))
    assert not failed.parameters
    assert_recovers(single_estimates(fitted))


def test_a_spoilt_small_size_is_cut_off():
    records = ratio_rows(sizes=(8, 12, 16, 24, 32, 64))
    for record in only(records, "R")[:3]:
        record["mean"] += 0.2
    (analysis,) = analyses_of(records)
    assert analysis.get("x_c", "R").L_min > 8
    assert_recovers(analysis.critical.estimates)


def test_ratios_that_disagree_are_reported():
    other = Model(ratio="Ql", x_c=MODEL.x_c + 3e-4)
    warnings, _ = warnings_and_estimates(ratio_rows() + only(rows(other, 2, SIZES), "Ql", "dQl_dx"))
    assert "their x_c differ" in warnings


def test_a_flat_ratio_gives_its_level_at_the_critical_point_of_another(tmp_path, command):
    flat = Model(ratio="Ql", level=0.86, steepness=0.01, b1=0.1)
    records = only(rows(flat, 2, SIZES), "Ql")
    assert not estimates_of(records)

    path = write_csv(tmp_path / "merged.csv", ratio_rows() + records)
    _, _, fits = command(path)
    assert [key[1:] for key in fits if key[1] == "Ql"] == [("Ql", "Q0")]
    value, stat, sys = (
        float(fits[flat.n, "Ql", "Q0"][k]) for k in ("value", "stat_error", "sys_error")
    )
    assert abs(value - flat.level) < 3.5 * np.hypot(stat, sys) < 0.01
    assert "Ql: x_c and y_t are those of R" in (tmp_path / "report/report.html").read_text("utf-8")


def test_a_ratio_that_fits_neither_way_keeps_its_own_reason():
    noisy = only(rows(Model(ratio="Ql"), 2, SIZES), "Ql", "dQl_dx")
    noisy = [r | {"error": r["error"] / 8, "slope_covariance": 0} for r in noisy]
    warnings, estimates = warnings_and_estimates(ratio_rows() + noisy)
    assert "Ql: no result: poor χ²" in warnings
    assert "those of R" not in warnings
    assert set(estimates) == {"x_c", "y_t", "R0"}


def test_an_algorithm_without_ratios_borrows_the_critical_point():
    spins = only(rows(Model(algorithm="cluster"), 2, SIZES), "chi")
    cluster, _ = analyses_of(ratio_rows() + spins)
    assert_recovers({"y_h": cluster.parameters[0].estimate}, names=("y_h",))
    assert "those of the algorithm directed" in cluster.warnings[0]


def test_one_x_for_each_size_says_that_y_h_rests_on_a_bound():
    warnings, estimates = warnings_and_estimates(rows(MODEL, 1, SIZES, offsets=(0,), shift=4e-5))
    assert "run a second x" in warnings
    assert_recovers(estimates, names=("y_h", "y_l"))


def test_one_winding_sector_is_compared_with_the_paper_on_x_c_but_not_on_r0():
    def known(algorithm, n, *what):
        return references(Group("hydrogen-peroxide", algorithm, n), Lattice(3), *what)

    assert [one.text for one in known("plaquette", 2, "R", "R0")] == ["0.3990(4)"]
    assert known("plaquette-local", 2, "R", "R0") == []
    assert known("plaquette-local", 2, "R", "x_c") == known("plaquette", 2, "R", "x_c")
