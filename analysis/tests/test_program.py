"""The analysis on what the real program writes, and the program on what the analysis writes."""

import math

import h5py
import numpy as np
import pandas as pd
import pyerrors
import pytest

import loopworm
from loopworm._dynamics.relaxation import relaxations
from loopworm._input.reading import load
from made_up import Model, only, rows, write_csv

X, L, REPLICAS, SAMPLES = 0.5218, 8, 2, 20_000


@pytest.fixture(scope="module")
def chain(program, tmp_path_factory):
    """A run in which each bin is one measurement, so that the store holds the whole series."""
    folder = tmp_path_factory.mktemp("chain")
    (folder / "chain.toml").write_text(
        f"n = 1.5\nx = {X}\nL = {L}\nreplicas = {REPLICAS}\nsamples = {SAMPLES}\n"
        f"bins = {SAMPLES}\nspacing = 1\ntime_series = true\n"
    )
    program("run", folder / "chain.toml", "-o", folder / "store")
    table = program("merge", folder / "store", "-o", folder / "merged.h5", "--format", "csv")
    (folder / "merged.csv").write_text(table)
    return folder


@pytest.fixture(scope="module")
def gamma_method(chain):
    """Every observable by pyerrors, from the raw bins and the paper's definitions."""
    (part,) = chain.glob("store/*.h5")
    with h5py.File(part) as file:
        bins = file["bins"][:].reshape(REPLICAS, SAMPLES)
    assert np.all(bins["measurements"] == 1)
    assert np.all(bins["number"] == np.arange(SAMPLES))

    def mean(values):
        return pyerrors.Obs(list(values), [f"chain|{k}" for k in range(REPLICAS)])

    bonds, longest = bins["Nb_origin"] + bins["dNb"], bins["L1"]

    def slope(values):
        return (mean(values * bonds) - mean(values) * mean(bonds)) / X

    found = {name: mean(bins[name]) for name in ("Nl", "L1", "L2", "chi")}
    found |= {"Nb": mean(bonds), "R": mean(bins["W"]), "dR_dx": slope(bins["W"])}
    found["C"] = slope(bonds) * X / L**3
    found["Ql"] = mean(longest) ** 2 / mean(longest**2)
    found["dQl_dx"] = found["Ql"] * (
        2 * slope(longest) / mean(longest) - slope(longest**2) / mean(longest**2)
    )
    for observable in found.values():
        observable.gamma_method()
    return found


def test_errors_and_tau_agree_with_the_gamma_method(chain, gamma_method):
    """Either method knows an error to about 4%, and τ, which goes as its square, to 8%."""
    merged = pd.DataFrame(loopworm.read(chain / "merged.h5")).set_index("observable")
    assert set(merged.index) == set(gamma_method)
    ratios = []
    for name, expected in gamma_method.items():
        row = merged.loc[name]
        assert row["mean"] == pytest.approx(expected.value, abs=0.1 * expected.dvalue), name
        assert row["error"] == pytest.approx(expected.dvalue, rel=0.15), name
        assert row["tau_int"] == pytest.approx(expected.e_tauint["chain"], rel=0.3), name
        ratios.append(row["error"] / expected.dvalue)
    assert np.mean(ratios) == pytest.approx(1, abs=0.08)

    for name in ("R", "Ql"):
        value, slope = gamma_method[name], gamma_method[f"d{name}_dx"]
        both = value / value.dvalue + slope / slope.dvalue
        both.gamma_method()
        errors = merged.loc[name, "error"] * merged.loc[f"d{name}_dx", "error"]
        correlation = merged.loc[f"d{name}_dx", "slope_covariance"] / errors
        assert correlation == pytest.approx(both.dvalue**2 / 2 - 1, abs=0.2), name


def test_tau_of_the_time_series_agrees_with_the_gamma_method(chain, gamma_method):
    found = relaxations(load(chain / "merged.h5").series, pytest.fail)
    assert {one.observable for one in found} == {"Nb", "L2", "Nl"}
    for one in found:
        expected = gamma_method[one.observable].e_tauint["chain"]
        assert one.unit == "return"
        assert one.tau == pytest.approx(expected, abs=3 * one.error)


def test_the_two_merged_forms_read_alike(chain):
    frames = [pd.DataFrame(loopworm.read(chain / name)) for name in ("merged.h5", "merged.csv")]
    pd.testing.assert_frame_equal(*frames, check_exact=True)


@pytest.mark.parametrize("n", [0.5, 1.5])
def test_the_honeycomb_gives_the_exact_values(program, command, tmp_path, n):
    g = 2 - math.acos(-n / 2) / math.pi
    x_c, y_t = 1 / math.sqrt(2 + math.sqrt(2 - n)), 4 - 4 / g
    campaign = f'lattice = "honeycomb"\nn = {n}\nreplicas = 2\nbins = 100\n'
    for size in (6, 8, 12, 16, 24, 32):
        x = [round(x_c + offset / size**y_t, 6) for offset in (-0.07, 0.09)]
        campaign += f"[[scan]]\nL = {size}\nx = {x}\nsamples = {100 * (2400 // size)}\n"
    (tmp_path / "honeycomb.toml").write_text(campaign)
    program("run", tmp_path / "honeycomb.toml", "-o", tmp_path / "store")
    program("merge", tmp_path / "store", "-o", tmp_path / "merged.h5")
    _, _, fits = command(tmp_path / "merged.h5")

    for observable, name, exact, largest_error in (
        ("R", "x_c", x_c, 0.003),
        ("R", "y_t", y_t, 0.1),
        ("chi", "y_h", 1 + 3 * g / 8 + 1 / (2 * g), 0.05),
        ("L2", "y_l", 1 + 1 / (2 * g), 0.1),
    ):
        row = fits[n, observable, name]
        error = math.hypot(float(row["stat_error"]), float(row["sys_error"]))
        assert error < largest_error, name
        assert float(row["value"]) == pytest.approx(exact, abs=3 * error), name
    assert "honeycomb" in program("run", tmp_path / "report/next.toml", "--dry-run")


@pytest.mark.parametrize(
    "keywords",
    [{}, {"sizes": (8, 16)}, {"sizes": (8,)}, {"offsets": (0,), "shift": -0.04}],
    ids=["fitted", "a crossing only", "one size", "far from x_c"],
)
def test_the_program_accepts_the_next_campaign(program, command, tmp_path, keywords):
    command(write_csv(tmp_path / "merged.csv", only(rows(Model(), 1, **keywords), "R", "dR_dx")))
    assert "core-hours" in program("run", tmp_path / "report/next.toml", "--dry-run")
