"""The analysis on what the real program writes, and the program on what the analysis writes."""

import math

import h5py
import numpy as np
import pandas as pd
import pyerrors
import pytest

import loopworm
from calibration import chains, pulls
from loopworm._dynamics.relaxation import relaxations
from loopworm._text import with_errors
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
    table = program(
        "merge", folder / "store", "-o", folder / "merged.h5", "--format", "csv", "--no-controls"
    )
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
    found = relaxations(loopworm.read(chain / "merged.h5").series(), pytest.fail)
    assert {one.observable for one in found} == {"Nb", "L2", "Nl"}
    for one in found:
        expected = gamma_method[one.observable].e_tauint["chain"]
        assert one.unit == "return"
        assert one.tau == pytest.approx(expected, abs=3 * one.error)


def test_the_two_merged_forms_read_alike(chain):
    frames = [pd.DataFrame(loopworm.read(chain / name)) for name in ("merged.h5", "merged.csv")]
    pd.testing.assert_frame_equal(*frames, check_exact=True)


@pytest.mark.calibration
def test_joint_errors_hold_on_real_chains(program, tmp_path):
    """The short version of `python -m calibration chains`: each lattice and n once."""
    found = pulls.of_real_chains(tmp_path, len(chains.CASES), samples=2e4)
    assert len(found["x_c"]) == len(chains.CASES)
    assert min(map(len, found.values())) >= 4
    everything = [pair for pairs in found.values() for pair in pairs]
    assert max(abs(pull) for pull, _ in everything) < 4
    assert 0.5 < pulls.rms(everything) < 1.5  # Some 15 of these pulls are independent.


@pytest.mark.parametrize(
    ("lattice", "n", "sizes", "x_c", "largest_error"),
    [
        ("honeycomb", 0.5, (6, 8, 12, 16, 24, 32), chains.exact("honeycomb", 0.5)["x_c"], 5e-4),
        ("star", 0.5, (4, 6, 9, 13, 19), chains.exact("star", 0.5)["x_c"], 1e-3),
        # From the Kac-Ward determinant.
        ("square-octagon", 1, (5, 7, 11, 16, 23), 0.6012318259, 1e-3),
    ],
)
def test_a_campaign_recovers_the_exact_values(
    program, command, tmp_path, lattice, n, sizes, x_c, largest_error
):
    chains.simulate(tmp_path, lattice, n, sizes, x_c, seed=2012, samples=6e4)
    program("merge", *tmp_path.glob("*.store"), "-o", tmp_path / "merged.h5")
    _, printed, fits = command(tmp_path / "merged.h5")
    assert f"{x_c:.7f}"[:8] in printed

    truth = chains.exact("honeycomb", n) | {"x_c": x_c}
    bounds = {"x_c": largest_error, "y_t": 0.06, "y_h": 0.03, "y_l": 0.03}
    singles = {"x_c": "R", "y_t": "R", "y_h": "chi", "y_l": "L2"}
    for name, largest in bounds.items():
        checked = {"joint": largest} | (
            {singles[name]: 6 * largest} if lattice == "honeycomb" else {}
        )
        for observable, allowed in checked.items():
            row = fits[n, observable, name]
            error = math.hypot(float(row["stat_error"]), float(row["sys_error"]))
            assert error < allowed, row
            assert float(row["value"]) == pytest.approx(truth[name], abs=3.3 * error), row
    assert lattice in program("run", tmp_path / "report/next.toml", "--dry-run")


def test_a_lattice_from_a_file_needs_only_the_merged_file(program, command, tmp_path):
    name = '=<b>Net "1"'
    edges = "edges = [[0, 1, [0, 0]], [0, 1, [1, 0]], [0, 1, [0, 1]]]"
    (tmp_path / "net.toml").write_text(f"name = '{name}'\n{edges}\n")
    keys = {"n": 1, "x": [0.575, 0.58], "L": [5, 7, 11, 15], "replicas": 2, "samples": 1e4}
    results = loopworm.run(lattice=tmp_path / "net.toml", store=tmp_path / "store", **keys)
    (tmp_path / "net.toml").unlink()
    assert set(results["lattice"]) == {name}

    _, _, fits = command(tmp_path / "store")
    row = fits[1, "joint", "x_c"]
    assert row["lattice"] == "'" + name
    assert float(row["value"]) == pytest.approx(3**-0.5, abs=3.5 * float(row["stat_error"]))
    assert "<b>Net" not in (tmp_path / "report/report.html").read_text("utf-8")
    more = loopworm.run(
        tmp_path / "report/next.toml", store=tmp_path / "store", only_L=5, samples=100
    )
    assert set(more["lattice"]) == {name}, "next.toml runs another graph"
    assert len(more["L"]) > len(results["L"])

    (tmp_path / "merged.csv").write_text(program("merge", tmp_path / "store", "--format", "csv"))
    assert (
        command(tmp_path / "merged.csv", "--dimension=2")[2][1, "joint", "x_c"]["lattice"]
        == "'" + name
    )


def test_errors_print_as_the_program_prints_them(chain, program):
    table, results = (
        program("merge", chain / "store", "--no-controls").split(),
        loopworm.read(chain / "merged.h5"),
    )
    for name, mean, error in zip(
        *(results[k] for k in ("observable", "mean", "error")), strict=True
    ):
        assert np.isnan(mean) or table[table.index(name) + 1] == with_errors(mean, error)


@pytest.mark.parametrize(
    "keywords",
    [{}, {"sizes": (8, 16)}, {"sizes": (8,)}, {"offsets": (0,), "shift": -0.04}],
    ids=["fitted", "a crossing only", "one size", "far from x_c"],
)
def test_the_program_accepts_the_next_campaign(program, command, tmp_path, keywords):
    command(write_csv(tmp_path / "merged.csv", only(rows(Model(), 1, **keywords), "R", "dR_dx")))
    assert "core-hours" in program("run", tmp_path / "report/next.toml", "--dry-run")
