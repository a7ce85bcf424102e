"""`loopworm configuration`: its loops against the lattice and the chain's own measurements."""

import json

import ase.io
import h5py
import numpy as np
import pytest

from stores import contents

# Edges of two lengths, one of them longer than the smallest torus, and a site outside its cell.
FAR = """
edges = [[0, 1, [0, 0]], [0, 1, [1, 0]], [0, 1, [2, 1]]]
name = "far \\"out\\" <b>"
vectors = [[2, 0], [0.5, 1]]
sites = [[0.1, 0.2], [-1.3, 2.4]]
"""
POINTS = [
    ("hydrogen-peroxide", "directed", 1, 0.6, 12),
    ("hydrogen-peroxide", "colored", 3, 0.8, 6),
    ("hyperhoneycomb", "directed", 0.4, 0.7, 3),
    ("honeycomb", "worm", 0.8, 0.9, 10),
    ("star", "plaquette", 1.5, 1.2, 3),
    ("far.toml", "directed", 2, 1.1, 5),
    ("far.toml", "directed", 0, 0.7, 7),
    ("hydrogen-peroxide", "worm", 0, 0.6, 4),
]


def run(loopworm, lattice, algorithm, n, x, L, *more):
    (loopworm.directory / "far.toml").write_text(FAR)
    point = ["--lattice", lattice, "--algorithm", algorithm, "--n", n, "--x", x, "--L", L]
    loopworm("run", *point, "--samples", 20, "--replicas", 2, *more, "-o", "s")


def configuration(loopworm, *flags):
    return json.loads(loopworm("configuration", "s", "--format", "json", *flags).stdout)


def in_box(positions, box):
    """A key that is the same for all images of a place."""
    return [tuple(row) for row in np.round(np.linalg.solve(box.T, positions.T).T * 1e4 + 0.1) % 1e4]


@pytest.mark.parametrize("point", POINTS, ids=str)
def test_the_loops_lie_on_the_lattice_and_are_those_that_were_measured(loopworm, point):
    run(loopworm, *point, "--time-series", "--spacing", 3)
    found = configuration(loopworm, "--replica", 1)
    cell = json.loads(loopworm("lattices", point[0], "--format", "json").stdout)
    vectors, sites, box = (np.array(a) for a in (cell["vectors"], cell["sites"], found["box"]))
    np.testing.assert_allclose(box, vectors * (point[4] / np.array(cell["span"]))[:, None])
    steps = np.array([sites[v] + offset - sites[u] for u, v, offset in cell["edges"]]) @ vectors

    occupied, is_walk = [], point[2] == 0
    for loop in found["loops"]:
        positions = np.array(loop["positions"])
        assert len(positions) == loop["length"] + 1
        for step in np.diff(positions, axis=0):
            assert np.abs(np.vstack([steps, -steps]) - step).sum(axis=1).min() < 1e-9
        if not is_walk:
            np.testing.assert_allclose(
                positions[-1] - positions[0], loop["winding"] @ box, atol=1e-9
            )
        occupied += in_box(positions if is_walk else positions[1:], box)
    assert len(set(occupied)) == len(occupied) > 4

    loopworm("merge", "s", "-o", "merged.h5")
    with h5py.File(loopworm.directory / "merged.h5") as file:
        (series,) = (one for one in file["series"].values() if "index=1" in one.attrs["identity"])
        last = {name: values[-1] for name, values in series.items()}
    lengths = [loop["length"] for loop in found["loops"]]
    assert lengths == sorted(lengths, reverse=True)
    assert sum(lengths) == last["Nb"]
    if not is_walk:
        volume = cell["torus_sites_factor"] * point[4] ** cell["dimension"]
        assert (len(lengths), sum(np.square(lengths)) / volume) == (last["Nl"], last["L2"])


@pytest.mark.parametrize("point", [POINTS[0], POINTS[5], POINTS[6]], ids=str)
def test_viewers_get_the_same_loops_inside_the_box(loopworm, point):
    run(loopworm, *point)
    found = configuration(loopworm)
    box, loops = np.array(found["box"]), found["loops"]
    dimension = len(box)
    assert any(any(loop["winding"]) for loop in loops) or point[2] == 0
    for name in ("loops.xyz", "loops.VTK"):
        assert f"Wrote `{name}`" in loopworm("configuration", "s", "-o", name).stdout

    atoms = ase.io.read(loopworm.directory / "loops.xyz")
    assert list(atoms.pbc) == [True, True, dimension == 3]
    assert np.abs(atoms.get_scaled_positions(wrap=False) - 0.5).max() <= 0.5 + 1e-7
    for k, loop in enumerate(loops):
        own = atoms.arrays["loop"] == k
        expected = in_box(np.array(loop["positions"]), box)
        assert set(in_box(atoms.positions[own, :dimension], box)) == set(expected)
        assert set(atoms.arrays["length"][own]) == {loop["length"]}
        assert (atoms.arrays["winding"][own, :dimension] == loop["winding"]).all()

    lines = (loopworm.directory / "loops.VTK").read_text().splitlines()
    count = int(lines[4].split()[1])
    points = np.loadtxt(lines[5 : 5 + count])
    _, pieces, numbers = lines[5 + count].split()
    paths = [list(map(int, line.split())) for line in lines[6 + count :][: int(pieces)]]
    assert sum(map(len, paths)) == int(numbers)
    owners = np.loadtxt(lines[lines.index(f"loop 1 {pieces} int") + 1 :][: int(pieces)], ndmin=1)

    def arc(positions):
        return np.linalg.norm(np.diff(positions, axis=0), axis=1).sum()

    drawn = np.bincount(owners.astype(int), [arc(points[path[1:]]) for path in paths])
    np.testing.assert_allclose(drawn, [arc(loop["positions"]) for loop in loops], rtol=1e-6)


def test_a_lattice_is_chosen_by_the_file_that_named_it(loopworm):
    (loopworm.directory / "nameless.toml").write_text(FAR.replace("name =", "# name ="))
    for lattice in ("nameless.toml", "honeycomb"):
        run(loopworm, lattice, "directed", 1, 0.6, 6)
    assert configuration(loopworm, "--lattice", "nameless.toml")["lattice"] == "nameless"


def test_the_choices_are_named_until_one_point_is_meant(loopworm):
    loopworm("run", "--n", 1, "--x", "0.5,0.6", "--L", "4,6", "--samples", 10, "-o", "s")
    before = contents(loopworm.directory)
    for flags, message in (
        ([], "4 points could be meant. Choose one with --L 4 or 6, and if need be --x."),
        (["--L", 6], "Choose one with --x 0.5 or 0.6."),
        (["--L", 8], "no such point has L = 8. Choose 4 or 6."),
        (["--L", 6, "--x", 0.6, "--replica", 8], "has the replicas 0 to 7"),
        (["--L", "6,4"], "give one number"),
        (["--L", 6, "--x", 0.6, "-o", "loops.png"], "Use .vtk, .xyz or .json"),
    ):
        assert message in loopworm("configuration", "s", *flags, expect=2).stderr
    found = configuration(loopworm, "--L", 6, "--x", ".60", "--lattice", "Hydrogen-Peroxide")
    assert (found["L"], found["x"], found["replica"], found["bins_done"]) == (6, 0.6, 0, 10)
    assert contents(loopworm.directory) == before


def test_only_its_own_files_are_replaced(loopworm):
    run(loopworm, *POINTS[0])
    for name in ("a.vtk", "a.xyz", "a.json"):
        path = loopworm.directory / name
        loopworm("configuration", "s", "-o", name)
        first = path.read_text()
        loopworm("configuration", "s", "-o", name, "--replica", 1)
        assert path.read_text() != first
        path.write_text("mine")
        assert "left alone" in loopworm("configuration", "s", "-o", name, expect=2).stderr
        assert path.read_text() == "mine"


def test_an_empty_lattice_spins_and_lost_checkpoints(loopworm):
    run(loopworm, "honeycomb", "directed", 1, 0.01, 4)
    assert configuration(loopworm)["loops"] == []
    assert "0 loops" in loopworm("configuration", "s", "-o", "none.vtk").stdout
    run(loopworm, "honeycomb", "cluster", 1, 0.01, 4)
    assert "spins" in loopworm("configuration", "s", "--algorithm", "cluster", expect=2).stderr
    for path in loopworm.directory.glob("s/*.checkpoint"):
        path.write_bytes(b"\xff" * path.stat().st_size)
    refused = loopworm("configuration", "s", "--algorithm", "directed", expect=2)
    assert "no configuration that can be read" in refused.stderr
