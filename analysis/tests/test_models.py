"""Reading and fitting keep models apart, and turn x_c into temperatures. No chain runs here."""

import csv
import json
import math
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import loopworm as lw
from loopworm._crossing import cross_in_the_plane
from loopworm._input.cell import Cell
from loopworm._input.descriptions import FROZEN, Lattice
from loopworm._model import Model as Physics
from made_up import Model, csv_text, rows

SIZES = (8, 12, 16, 24, 32)
J_MAX = 7.5
#: (model, n, intersection) -> x_c.
TRUTH = {
    ("loop", 1, None): 0.52,
    ("loop", 1, 0.0): 0.521,
    ("loop", 1, 0.5): 0.522,
    ("spin", 1, None): 0.523,
    ("spin", 3, None): 0.524,
}


def frame_of(model, n, u, x_c, seed=1, **keys):
    frame = pd.DataFrame(rows(Model(n=n, x_c=x_c, **keys), seed, SIZES)).drop(columns="jackknife")
    coupling = n * frame.x if model == "spin" else np.arctanh(frame.x)
    has_one = model == "spin" or (n, u) == (1, None)
    temperature = J_MAX / coupling if has_one else np.nan
    return frame.assign(
        model=model, intersection=np.nan if u is None else u, temperature=temperature
    )


@pytest.fixture(scope="module")
def frame():
    parts = [frame_of(*key, x_c, seed) for seed, (key, x_c) in enumerate(TRUTH.items())]
    return pd.concat(parts, ignore_index=True)


@pytest.fixture(scope="module")
def results(frame, tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "merged.csv"
    frame.to_csv(path, index=False)
    return lw.read(path)


@pytest.fixture(scope="module")
def fits(results):
    return lw.fit(results, joint_only=True)


def test_models_at_one_place_are_different_points(tmp_path):
    """The same x and L, with different numbers, in an old file that a new one was joined to."""
    old = csv_text(rows(Model(n=1), 1, SIZES))
    new = [frame_of(*key, Model.x_c, seed=2) for key in (("spin", 1, None), ("loop", 1, 0.0))]
    (tmp_path / "both.csv").write_text(old + pd.concat(new).to_csv(index=False))
    results = lw.read(tmp_path / "both.csv")
    assert len(results["L"]) == 3 * len(new[0])
    first = results.select(np.arange(len(results["L"])) < len(new[0]))
    assert set(first["model"]) == {"loop"}
    assert np.isnan([first["intersection"], first["temperature"]]).all()
    covariance = results.select(L=8, observable="R").covariance()
    assert np.array_equal(covariance, np.diag(np.diag(covariance)))


def test_a_users_own_columns_of_those_names_are_passed_over(frame, tmp_path):
    own = frame_of("loop", 2, None, 0.53).assign(model="Potts", temperature="300 K")
    own = own.drop(columns="intersection")
    with pytest.raises(lw.InputError, match="no column model"):
        lw.fit(frame.drop(columns="model"))
    own.to_csv(tmp_path / "own.csv", index=False)
    assert set(lw.read(tmp_path / "own.csv")["model"]) == {"loop"}
    assert lw.fit(own, joint_only=True)[0].get("x_c")
    for column, cell in (("model", "spinn"), ("intersection", -1)):
        bad = frame.copy()
        bad.loc[3, column] = cell
        with pytest.raises(lw.InputError, match=f"row 3: {column} is {cell}"):
            lw.fit(bad)


def test_selection(results):
    def chosen(**wanted):
        table = pd.DataFrame(results.select(**wanted)).fillna(-1)
        return set(zip(table.model, table.n, table.intersection, strict=True))

    assert chosen(model="heisenberg") == {("spin", 3, -1)}
    assert chosen(model="ising", intersection=None) == {("loop", 1, -1)}
    assert chosen(model="loop", intersection=["unset", 0]) == {("loop", 1, -1), ("loop", 1, 0)}
    assert chosen(temperature=J_MAX / 3 / 0.524) == {("spin", 3, -1)}
    assert len(chosen(aspect=(1, 1, 1))) == len(TRUTH)
    assert not chosen(aspect=(1, 1, 2))
    with pytest.raises(lw.InputError, match="choose from loop, spin, ising"):
        results.select(model="potts")
    assert repr(results).split()[5:8] == ["model", "intersection", "temperature"]


def test_each_model_has_its_own_fit(fits):
    assert len({one.group for one in fits}) == len(TRUTH)
    for (model, n, u), truth in TRUTH.items():
        x_c = fits.at(n, model=model, intersection="unset" if u is None else u).get("x_c")
        assert abs(x_c.value - truth) < 4 * x_c.error < 5e-4
    with pytest.raises(lw.InputError, match=r"3 analyses match.*n = 1, intersection = 0\.5"):
        fits.at(1, model="loop")
    group = pickle.loads(pickle.dumps(fits.at(3).group))
    assert (tuple(group), group.model) == (("hydrogen-peroxide", "directed", 3), "spin")


def test_temperatures_follow_from_x_c(fits):
    for model, n, coupling in (("loop", 1, math.atanh), ("spin", 3, lambda x: 3 * x)):
        analysis = fits.at(n, model=model, intersection="unset")
        x_c, K_c, T_c = (analysis.get(name, "joint") for name in ("x_c", "K_c", "T_c"))
        moved = coupling(x_c.value + x_c.error)
        assert (K_c.value, T_c.value) == pytest.approx((coupling(x_c.value), J_MAX / K_c.value))
        assert K_c.error == pytest.approx(moved - K_c.value, rel=1e-3)
        assert T_c.error == pytest.approx(T_c.value - J_MAX / moved, rel=1e-3)
        assert "classical spins of unit length" in analysis.convention
    assert fits.at(intersection=0.5).get("T_c") is None
    assert fits.summary().count("H = -sum J s.s'") == 3
    # The paper's x_c is that of loops.
    assert not fits.at(1, model="spin").get("x_c").published

    (walk,) = lw.fit(frame_of("loop", 0, None, 0.51, ratio="Qb"), joint_only=True)
    x_c, mu = walk.get("x_c"), walk.get("mu")
    assert (mu.value, mu.error / mu.value) == pytest.approx((1 / x_c.value, x_c.error / x_c.value))


def test_the_files_name_each_model(fits, tmp_path):
    fits.write(tmp_path, figures=False)
    for name in ("fits.csv", "all_fits.csv"):
        with (tmp_path / name).open() as file:
            table = list(csv.reader(file))
        assert table[0][-2:] == ["model", "intersection"]
        assert len({(row[2], *row[-2:]) for row in table[1:]}) == len(TRUTH)
    campaign = (tmp_path / "next.toml").read_text()
    assert 'model = "spin"\nn = 3\n' in campaign
    assert "n = 1\nintersection = 0\n" in campaign
    assert "$u = 0.5$" in (tmp_path / "fits.tex").read_text()
    assert "<th>Model</th><th>Intersection</th>" in (tmp_path / "report.html").read_text()
    assert len({one.group.physics.stem for one in fits}) == len(TRUTH)


def test_curves_keep_models_apart(results, fits):
    from matplotlib.figure import Figure

    def labels(axes):
        return axes.get_legend_handles_labels()[1]

    axes = lw.plot(results, "R", ax=Figure().subplots(), n=1, L=8)
    assert len(set(labels(axes))) == 4
    axes = lw.plot(results, "R", "temperature", Figure().subplots(), model="heisenberg")
    assert (axes.get_xlabel(), len(labels(axes))) == ("$T$", len(SIZES))
    assert axes.get_xlim()[0] < J_MAX / 3 / 0.524 < axes.get_xlim()[1]
    with pytest.raises(lw.InputError, match="has a value of temperature"):
        lw.plot(results, "R", "temperature", intersection=0.5)
    ours = [one for one in labels(fits.figure("against-n").axes[0]) if one.startswith("ours")]
    assert len(ours) == 4


def described(frame, lattice, **scaling):
    columns = lw.fit(frame, joint_only=True, dimension=lattice.dimension)[0].results
    lattices = {frame.lattice[0]: lattice}
    return lw.Results(columns, replace(FROZEN, lattices=lattices, scaling=FROZEN.scaling | scaling))


def test_an_element_of_an_array_enters_the_fit_only_when_asked():
    frame = frame_of("loop", 2, None, 0.53)
    twin = frame[frame.observable == "R"].assign(observable="W2_axis[0]")
    both = pd.concat([frame, twin], ignore_index=True)
    results = described(both, Lattice(3), **{"W2_axis[0]": "dimensionless"})
    assert lw.fit(results, joint_only=True)[0].dimensionless == ["R"]
    asked = lw.fit(results, joint_only=True, dimensionless="W2_axis[0]")
    assert asked[0].dimensionless == ["R", "W2_axis[0]"]


def planar(program, name):
    found = json.loads(program("lattices", name, "--format=json"))
    edges = np.array([[one, two, *offset] for one, two, offset, *_ in found["edges"]])
    vectors, sites = np.array(found["vectors"]), np.array(found["sites"])
    return Lattice(2, cell=Cell(edges, np.ones(len(edges)), vectors, sites))


def test_which_planar_loops_can_cross(program, tmp_path):
    walk, ising, avoiding = Physics(0), Physics(1), Physics(1, intersection=0.0)
    for name in ("honeycomb", "star", "square-octagon"):
        assert not cross_in_the_plane(ising, planar(program, name))
        assert cross_in_the_plane(Physics(1, "spin"), planar(program, name))
    for name in ("square", "triangular", "kagome"):
        models = (walk, avoiding, ising, Physics(0, intersection=1.0))
        found = [cross_in_the_plane(model, planar(program, name)) for model in models]
        assert found == [False, False, True, True]
    edges = "[0, 0, [1, 0]], [0, 0, [0, 1]], [0, 0, [1, 1]], [0, 0, [1, -1]]"
    (tmp_path / "diagonals.toml").write_text(f"edges = [{edges}]")
    assert cross_in_the_plane(walk, planar(program, tmp_path / "diagonals.toml"))


def test_crossing_loops_are_fitted_with_their_slow_correction(program):
    """The truth has the four-leg operator's L^-5/8, which a fit with L^-2 cannot follow."""
    keys = {"y_t": 1, "y_h": 15 / 8, "y_l": 11 / 8, "y1": -5 / 8, "dimension": 2, "steepness": 8}
    frame = frame_of("loop", 1, None, math.sqrt(2) - 1, lattice="square", **keys)
    (analysis,) = lw.fit(described(frame, planar(program, "square")), joint_only=True)
    found = analysis.joint.estimates
    assert found["omega"].value == pytest.approx(5 / 8)
    for name, truth in (("x_c", math.sqrt(2) - 1), ("y_t", 1), ("R0", Model.level)):
        assert abs(found[name].value - truth) < 3 * found[name].total
    assert found["nu"].total == pytest.approx(found["y_t"].total / found["y_t"].value ** 2)
    assert not analysis.get("x_c").published
    assert [(one.source, one.value) for one in analysis.published("y_t")] == [
        ("exact", pytest.approx(1))
    ]


def test_the_honeycombs_x_c_is_exact_only_for_equal_couplings(program):
    frame = frame_of("loop", 1, None, 0.6, lattice="honeycomb", dimension=2, y_t=1, y1=-2, y2=-3)
    lattice = planar(program, "honeycomb")
    couplings = np.linspace(1, 2, len(lattice.cell.edges))
    unequal = replace(lattice, cell=replace(lattice.cell, couplings=couplings))
    for one, count in ((lattice, 1), (unequal, 0)):
        assert len(lw.fit(described(frame, one), joint_only=True)[0].published("x_c")) == count
