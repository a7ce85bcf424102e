"""Studies that are hard to conclude: each ends with an honest number, or with the true reason."""

import csv
import json
import math
import re
from itertools import pairwise

import numpy as np
import pytest

import loopworm as lw
from loopworm._study import opening, shape

BRIEF = {"launcher": "", "progress": False, "figures": False}
pytestmark = pytest.mark.usefixtures("program")


def lattice_file(folder, edges):
    (folder / "net.toml").write_text(f"edges = {json.dumps(edges)}\n")
    return folder / "net.toml"


def layers(folder, coupling):
    return lattice_file(folder, [[0, 0, [1, 0, 0]], [0, 0, [0, 1, 0]], [0, 0, [0, 0, 1], coupling]])


def linked_honeycombs(folder):
    """The layers are joined by a path of 17 bonds, which a loop hardly ever takes."""
    plane = [(0, 2, 0, 0), (2, 3, 0, 0), (3, 1, 0, 0), (1, 0, 1, 0), (1, 0, 0, 1)]
    path = [2, *range(4, 20)]
    edges = [[u, v, [a, b, 0]] for u, v, a, b in plane]
    edges += [[u, v, [0, 0, 0]] for u, v in pairwise(path)]
    return lattice_file(folder, [*edges, [path[-1], 3, [0, 0, 1]]])


def said(record):
    return " ".join(record["remarks"])


def reported(directory):
    with (directory / "report/fits.csv").open() as file:
        return {row["parameter"] for row in csv.DictReader(file)}


def test_a_range_below_the_transition_names_a_higher_one(tmp_path):
    (record,) = lw.study(1, x_range=(0.01, 0.05), budget=10, directory=tmp_path, **BRIEF)
    assert record["status"] == "no_transition"
    assert "search higher, as with --x-range 0.05,3" in said(record)


def test_a_lattice_that_is_too_large_for_the_budget_is_not_started(tmp_path):
    edges = []
    for k in range(0, 1000, 2):
        edges += [[k, k + 1, [0, 0]], [k + 1, k, [1, 0]], [k + 1, (k + 2) % 1000, [0, k // 998]]]
    keys = {"lattice": lattice_file(tmp_path, edges), "directory": tmp_path / "d"}
    (record,) = lw.study(1, budget=11, **keys, **BRIEF)
    assert (record["status"], record["aspect"], record["largest_L"]) == ("budget", [500, 1], None)
    assert "The next step alone takes" in said(record)


@pytest.mark.parametrize(
    ("coupling", "aspect"),
    [(1, []), (0.6, []), (0.1, [3, 3, 1]), (1e-4, [100, 100, 1]), (25, [1, 1, 5])],
)
def test_the_first_aspect_is_that_of_a_random_walk(tmp_path, coupling, aspect):
    assert shape.guessed(opening.described(str(layers(tmp_path, coupling)))) == aspect


@pytest.mark.parametrize("name", ["hyperhoneycomb", "hcp", "honeycomb", "pyrochlore"])
def test_built_in_lattices_keep_their_tori(name):
    assert shape.guessed(opening.described(name)) == []


def test_the_windings_undo_a_wrong_aspect(tmp_path):
    """On the cubic lattice, where the right torus is known to be the cube."""
    keys = {"lattice": "cubic", "n": 1, "x": 0.21809, "L": 6, "samples": 4000, "progress": False}
    results = lw.run(store=tmp_path / "store", aspect=(1, 2, 3), replicas=2, **keys)
    windings = results.select(observable="W2_axis")["mean"]
    lattice = {"dimension": 3, "equal_couplings": False}
    assert shape.corrected([1, 2, 3], windings / windings.max(), lattice) == []
    assert shape.corrected([], np.array([1, 1, 0.0]), lattice) == [4, 4, 1]


def test_a_pending_round_gives_way_to_a_new_range(tmp_path):
    lw.study(1, budget=1.2, directory=tmp_path, **BRIEF)
    state = json.loads((tmp_path / "state.json").read_text())
    scan = {"x": 0.9, "L": 16, "samples_per_bin": 10**6, "replicas": 2, "bins": 16}
    state["progress"][0] |= {"pending": [scan], "limit": None}
    (tmp_path / "state.json").write_text(json.dumps(state))
    lw.study(1, budget=3, x_range=(0.5, 0.52), directory=tmp_path, **BRIEF)
    assert set(lw.read(tmp_path / "study.store")["x"]) & {0.5, 0.9} == {0.5}


@pytest.mark.long
def test_a_tiny_n_keeps_out_of_its_dense_phase(tmp_path):
    (record,) = lw.study(1e-6, budget=12, directory=tmp_path, **BRIEF)
    assert abs(record["x_c"] - 0.5113445) < 4 * record["x_c_error"] < 1e-3  # The walk's.
    assert lw.read(tmp_path / "study.store")["x"].max() < 0.53


@pytest.mark.long
@pytest.mark.parametrize("n", [30, 50])
def test_chains_that_do_not_converge_are_given_up_and_decide_nothing(tmp_path, n):
    (record,) = lw.study(n, budget=30, directory=tmp_path, **BRIEF)
    assert (record["status"], record["x_c"]) == ("budget", None)
    assert "gave up x = " in said(record)
    assert lw.read(tmp_path / "merged.h5")["cpu_seconds"].max() < 30 / 4


@pytest.mark.long
def test_the_ordering_of_hexagons_is_named(tmp_path):
    (record,) = lw.study(10, lattice="honeycomb", budget=30, directory=tmp_path, **BRIEF)
    assert record["status"] == "no_transition"
    assert "hexagons" in said(record)
    assert "--x-range" not in said(record)


@pytest.mark.long
@pytest.mark.parametrize(("n", "intersection"), [(1, 3), (3, 6)])
def test_a_first_order_transition_gets_no_exponents(tmp_path, n, intersection):
    keys = {"lattice": "cubic", "intersection": intersection, "directory": tmp_path}
    (record,) = lw.study(n, budget=60, **keys, **BRIEF)
    assert (record["status"], record["x_c"], record["y_t"]) == ("first_order", None, None)
    assert not reported(tmp_path)
    assert "first-order" in (tmp_path / "report/report.html").read_text()


@pytest.mark.long
@pytest.mark.parametrize("aspect", [None, (1, 1, 1)])
def test_layers_that_do_not_feel_each_other_give_no_number(tmp_path, aspect):
    keys = {"lattice": linked_honeycombs(tmp_path), "aspect": aspect, "directory": tmp_path / "d"}
    found = lw.study(1, budget=20, **keys, **BRIEF)
    (record,) = json.loads((tmp_path / "d/study.json").read_text())
    assert (record["status"], record["x_c"]) == ("budget", None)
    # A study that has just changed its aspect has no data to report.
    assert record["largest_L"] is None or not reported(tmp_path / "d")
    if aspect:
        reason = "hardly any loop winds along vector 3"
        assert reason in said(record)
        assert reason in found.summary()
    else:
        assert record["aspect"][0] > record["aspect"][2] == 1


@pytest.mark.long
def test_weakly_coupled_chains_in_the_plane_reach_onsagers_point(tmp_path):
    """Their correlation lengths differ by 1/sinh 2K₂, which is far more than the first guess."""
    lattice = lattice_file(tmp_path, [[0, 0, [1, 0]], [0, 0, [0, 1], 0.02]])
    (record,) = lw.study(
        model="ising", lattice=lattice, budget=25, directory=tmp_path / "d", **BRIEF
    )
    K, error = record["K_c"], record["K_c_error"]
    below, above = (math.sinh(2 * k) * math.sinh(0.04 * k) for k in (K - 4 * error, K + 4 * error))
    assert below < 1 < above < 1.2
    assert record["aspect"][0] == pytest.approx(1 / math.sinh(0.04 * K), rel=0.4)


@pytest.mark.long
def test_exponents_come_from_one_fit_of_three_intersections_on_one_budget(tmp_path):
    found = lw.study(0, exponents=True, budget=45, directory=tmp_path, **BRIEF)
    assert [(one["lattice"], one["intersection"]) for one in found] == [
        ("cubic", 0), ("cubic", 0.55), ("cubic", 0.85),
    ]  # fmt: skip
    assert sum(one["core_seconds"] for one in found) == pytest.approx(45, rel=0.15)
    walk = found[0]
    assert all(one["y_t"] == walk["y_t"] for one in found)
    assert abs(walk["y_t"] - 1.701847) < 4 * walk["y_t_error"] < 0.2  # arXiv:2001.03138
    assert abs(walk["mu"] - 4.684039931) < 4 * walk["mu_error"]  # Clisby 2013


@pytest.mark.long
def test_the_advice_on_a_range_of_temperatures_works_in_the_same_directory(tmp_path):
    keys = {"model": "ising", "lattice": "cubic", "directory": tmp_path, "budget": 30, **BRIEF}
    (cold,) = lw.study(temperature_range=(2, 4), **keys)
    assert cold["status"] == "no_transition"
    advice = re.search(r"at higher temperatures, as with --temperature-range (\S+)", said(cold))
    (record,) = lw.study(temperature_range=advice[1], target="0.3%", **keys | {"budget": 26})
    assert abs(record["K_c"] - 0.221654626) < 4 * record["K_c_error"]  # arXiv:1806.03558

    (bounded,) = lw.study(temperature_range=advice[1], max_L=4, **keys)
    assert (bounded["status"], bounded["K_c"]) == ("floor", record["K_c"])
    assert "give --max-L 12 or more" in said(bounded)


@pytest.mark.long
@pytest.mark.parametrize("x_range", [(0.518, 0.5183), (0.25, 0.518), (0.5176, 0.5177)])
def test_a_transition_at_an_end_of_the_range_is_found(tmp_path, x_range):
    """The smallest sizes cross below 0.518, and x_c lies above it."""
    (record,) = lw.study(1, x_range=x_range, budget=12, directory=tmp_path, **BRIEF)
    assert abs(record["x_c"] - 0.5180815) < 4 * record["x_c_error"]  # arXiv:1112.5647
    assert ("outside the range" in said(record)) == (not x_range[0] <= record["x_c"] <= x_range[1])
