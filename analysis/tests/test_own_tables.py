"""Tables of other models, which have few of merge's columns and cannot be run again."""

import numpy as np
import pandas as pd
import pytest

import loopworm as lw
from loopworm._warnings import Rank
from made_up import HEADER, Model, csv_text, only, rows

OTHER = Model(x_c=0.44, y_t=1.0, b1=0.0, e=0.0, steepness=1.0, dimension=2)
RECORDS = rows(OTHER, 3, (8, 16, 32, 64, 128), offsets=np.linspace(-0.4, 0.4, 5))
BINDER = pd.DataFrame(only(RECORDS, "R"))[["x", "L", "mean", "error"]].assign(observable="U4")
OPTIONS = ("--dimension=2", "--dimensionless=U4")


def power_law(shape):
    """Scanned across x_c = 1/2, with the exponents of percolation in the plane."""
    x, L = (a.ravel() for a in np.meshgrid(np.linspace(0.4, 0.6, 21), [16, 32, 64]))
    u = (x - 0.5) * L**0.75
    strength = L ** (-5 / 48) * np.logaddexp(0, 8 * u) ** (5 / 36)
    mean = strength if shape == "strength" else L ** (43 / 24) / (1 + (2 * u) ** 2) ** 1.1
    return pd.DataFrame({"x": x, "L": L, "observable": "P", "mean": mean, "error": 2e-3 * mean})


@pytest.mark.parametrize(
    "names",
    [
        {},
        {"lattice": "honeycomb"},
        {"lattice": "honeycomb", "algorithm": "wolff", "n": 1, "cpu_seconds": 5},
        {"lattice": "square", "algorithm": "mc", "n": 1},
    ],
    ids=str,
)
def test_another_model_is_fitted_but_neither_compared_nor_planned(tmp_path, command, names):
    BINDER.assign(**names).to_csv(tmp_path / "binder.csv", index=False)
    (tmp_path / "report").mkdir()
    (tmp_path / "report/next.toml").write_text("of other data")
    code, printed, fits = command(tmp_path / "binder.csv", *OPTIONS)
    x_c = fits[1, "joint", "x_c"]
    assert code == 0
    assert abs(float(x_c["value"]) - OTHER.x_c) < 4 * float(x_c["stat_error"]) < 0.01
    assert "corrections to scaling are taken to be those of the O(n) model at n = 1" in printed
    assert not [word for word in ("exact", "T_c", "Next campaign", "unknown") if word in printed]
    assert not (tmp_path / "report/next.toml").exists()


def test_a_data_frame_needs_no_more_columns_than_a_csv():
    (analysis,) = lw.fit(BINDER, dimension=2, dimensionless="U4", joint_only=True)
    assert tuple(analysis.group) == ("unnamed", "unknown", 1)
    assert abs(analysis.get("y_t").value - OTHER.y_t) < 4 * analysis.get("y_t").error


def test_no_warning_points_to_a_campaign_that_is_not_there():
    below = BINDER[BINDER["x"] < OTHER.x_c - 0.003]
    (analysis,) = lw.fit(below, dimension=2, dimensionless="U4", joint_only=True)
    assert analysis.warnings
    assert "next.toml" not in " ".join(analysis.warnings)


@pytest.mark.parametrize("lost", ["lattice", "algorithm", "n"])
@pytest.mark.parametrize("columns", [8, 14])
def test_merges_own_table_gets_no_defaults(tmp_path, lost, columns):
    (tmp_path / "whole.csv").write_text(csv_text(RECORDS))
    kept = [name for name in HEADER.split(",")[:columns] if name != lost]
    pd.read_csv(tmp_path / "whole.csv")[kept].to_csv(tmp_path / "cut.csv", index=False)
    if (lost, columns) == ("algorithm", 8):  # Nothing in it says that it is ours.
        assert set(lw.read(tmp_path / "cut.csv")["algorithm"]) == {"unknown"}
    else:
        with pytest.raises(lw.InputError, match=f"results of loopworm, but no column {lost};"):
            lw.read(tmp_path / "cut.csv")


@pytest.mark.parametrize("shape", ["strength", "susceptibility"])
@pytest.mark.parametrize("named", [(), "P"])
def test_a_power_law_alone_is_told_that_a_ratio_is_needed(shape, named):
    (analysis,) = lw.fit(power_law(shape), dimension=2, dimensionless=named)
    assert any(
        "x_c needs a ratio" in one.message for one in analysis.remarks if one.rank <= Rank.DOUBT
    )
    assert not any("larger x" in one or "smaller x" in one for one in analysis.warnings)


def test_a_ratio_that_is_scanned_short_of_its_crossing_is_still_a_ratio():
    x, L = (a.ravel() for a in np.meshgrid(np.linspace(0.3, 0.4, 11), [8, 16, 32]))
    table = {"x": x, "L": L, "mean": OTHER.means(x, L)[0], "error": 1e-4, "observable": "U4"}
    (analysis,) = lw.fit(pd.DataFrame(table), dimension=2, dimensionless="U4")
    assert "needs a ratio" not in " ".join(analysis.warnings)
