"""A cell whose couplings make it skew gets vectors along its layers or chains."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk

import loopworm as lw
from crystal_files import Sample, in_every_format, written
from loopworm._cell.for_study import prepared_lattice
from loopworm._cell.skew import is_skew

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

#: Triangular layers of side 3, normal to z, in their primitive rhombohedral cell.
_TURNS = 2 * np.pi * np.arange(3) / 3
LAYERS = Sample(
    np.column_stack([3**0.5 * np.cos(_TURNS), 3**0.5 * np.sin(_TURNS), [4] * 3]),
    np.zeros((1, 3)),
    (10.0, 0.02),
)
#: Chains along a face diagonal of a cube.
CHAINS = [[0, 0, [1, 1, 0], 1.0], [0, 0, [1, 0, 0], 0.01], [0, 0, [0, 0, 1], 0.001]]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch, program):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def facts(program):
    return lambda text: json.loads(program("lattices", written("b.toml", text), "--format=json"))


def bonds_in_space(described):
    """The ends, the vector and the J of each bond, from both ends."""
    sites, vectors = np.array(described["sites"]), np.array(described["vectors"])
    found = set()
    for i, j, offset, *J in described["edges"]:
        step = ((sites[j] + offset - sites[i]) @ vectors).round(6)
        found |= {(i, j, *step, *J), (j, i, *-step, *J)}
    return found


def test_rhombohedral_layers_get_two_vectors_in_their_plane(facts, tmp_path):
    found = [lw.cell(path, **keys) for path, keys in in_every_format(LAYERS, tmp_path).items()]
    # Three pairs of vectors in the plane are equally good, and each format must choose the same.
    assert len({one.id for one in found}) == 1 and all(len(one.remarks) == 1 for one in found)
    before, after = facts(LAYERS.toml()), facts(found[0].toml)
    vectors = np.array(after["vectors"])
    assert np.abs(vectors[:, 2]) == pytest.approx([0, 0, 4])
    assert np.linalg.norm(vectors, axis=1) == pytest.approx([3, 3, 19**0.5])
    assert bonds_in_space(after) == bonds_in_space(before)

    named = re.search("replaced by (.*), the most weakly", found[0].remarks[0])[1].split(", ")
    old = dict(zip("abc", LAYERS.vectors, strict=True))
    assert np.array([eval(one, old) for one in named]) == pytest.approx(vectors)


@pytest.mark.parametrize("weak", [1e-2, 1e-40])
def test_chains_along_a_diagonal_get_the_first_vector(weak, facts):
    edges = [[0, 0, [1, 1], -1.0], [0, 0, [1, 0], weak]]
    after = facts(lw.cell(written("a.toml", f"edges = {edges}")).toml)
    assert [np.abs(edge[2]).tolist() for edge in after["edges"] if edge[3] == -1] == [[1, 0]]


def test_cells_that_are_not_skew_stay(facts):
    upright = Atoms("Fe", cell=[3, 3, 4, 90, 90, 120], pbc=True)
    for atoms, J in (
        (bulk("Ni"), (1.0,)),
        (bulk("Fe"), (1.0, 0.1)),
        (bulk("Si"), (1.0,)),
        (upright, (1.0, 1e-4)),
    ):
        sample = Sample(np.array(atoms.cell), atoms.get_scaled_positions(), J)
        lattice = lw.cell(atoms, J=J, unit="meV")
        assert (lattice.id, lattice.remarks) == (facts(sample.toml())["id"], [])


def test_a_film_is_cut_along_the_last_of_the_given_vectors(facts):
    # Its faces cut the layers into ribbons, which run along a - b.
    film = lw.cell(written("POSCAR", LAYERS.poscar()), J=LAYERS.J, film=3)
    assert [(one.J, one.bonds) for one in film.shells] == [(10, 3 + 2 * 2), (0.02, 3 * 2 + 2)]
    assert "vectors a, b are replaced by a - b, " in film.remarks[0]
    assert facts(film.toml)["dimension"] == 2


def test_any_cell_of_a_lattice_ends_well_shaped_and_keeps_its_bonds(facts):
    rng, turned = np.random.default_rng(5), 0
    for _ in range(8):
        shear = np.eye(3, dtype=int)
        for _ in range(4):
            one, other = rng.choice(3, 2, replace=False)
            shear[one] += rng.integers(-2, 3) * shear[other]
        # Two sites, and any offsets between them.
        offsets = np.vstack([np.zeros(3, int), shear, shear[0] - shear[1]])
        J = 10 ** rng.uniform(-4, 0, len(offsets))
        edges = [[0, 1, *pair] for pair in zip(offsets.tolist(), J.tolist(), strict=True)]
        text = (
            f"edges = {edges}\nvectors = {np.eye(3).tolist()}\nsites = [[0, 0, 0], [0.2, 0.3, 0.4]]"
        )
        lattice = lw.cell(written("a.toml", text))
        after = facts(lattice.toml)
        assert bonds_in_space(after) == bonds_in_space(facts(text))
        turned += after["id"] != facts(text)["id"]
        # With two sites, D is the covariance of the offsets, weighted by J.
        offsets, J = zip(*(edge[2:] for edge in after["edges"]), strict=True)
        tensor = np.cov(np.transpose(offsets), aweights=J)
        assert np.linalg.cond(tensor / np.sqrt(np.outer(*[np.diag(tensor)] * 2))) <= 9
        assert lw.cell(written("again.toml", lattice.toml)).id == lattice.id
    assert turned >= 6


def test_a_cell_stays_if_a_better_one_would_need_too_long_an_offset(facts):
    edges = [[0, 0, [1, 9], 1.0], [0, 0, [0, 1], 0.01], [0, 0, [9, 0], 1e-9]]
    lattice = lw.cell(written("a.toml", f"edges = {edges}"))
    assert lattice.id == facts(f"edges = {edges}")["id"] and "It stays" in lattice.remarks[0]


def test_a_very_large_cell_is_not_judged():
    for count, expected in ((5000, True), (5001, False)):
        chain = [[k, k + 1, 0, 0] for k in range(count - 1)] + [[count - 1, 0, 1, 1]]
        edges = np.array([*chain, [0, 0, 1, 0]])
        assert is_skew(edges, np.array([1.0] * count + [1e-6])) == expected


@pytest.mark.parametrize(
    ("edges", "is_kept"),
    [
        (CHAINS, False),
        ([[0, 0, [1, 0, 0], 1.0], [0, 0, [0, 1, 0], 0.01], CHAINS[2]], True),
        ([[0, 0, [1, 0]], [0, 0, [5, 1], -1.0]], True),
    ],
    ids=["skew", "upright", "skew with equal couplings"],
)
def test_a_study_turns_a_lattice_file_only_for_its_couplings(edges, is_kept):
    said = []
    with prepared_lattice(written("a.toml", f"edges = {edges}"), {}, said.append, True) as (
        key,
        kept,
        *_,
    ):
        assert kept == (key == "a.toml") == is_kept
        assert any("replaced by a + b, " in line for line in said) != is_kept
        written("lattice.toml", Path(key).read_text())
    with prepared_lattice("lattice.toml", {}, said.append, True) as (key, kept, *_):
        assert kept
