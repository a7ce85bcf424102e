"""Seeded properties of the readers of other programs' files, and of what follows them."""

import math
import random
import re
from collections import Counter

import numpy as np
import pytest

from crystal_files import BCC, FORMATS, MEV, Sample
from loopworm._cell.couplings import by_distance
from loopworm._cell.crystal import Crystal, Said, bonds_of, edges_of, numbered, oriented
from loopworm._cell.expressions import Arithmetic
from loopworm._cell.options import options_of
from loopworm._cell.pieces import one_piece
from loopworm._cell.sources import READERS
from loopworm._cell.words import File
from loopworm._errors import InputError

KINDS = {"cif": "cif", "POSCAR": "poscar", "ucf": "vampire", "UCF": "vampire", "out": "tb2j"}
KINDS |= {"xml": "alps", "cgd": "systre"}


def read(name, text, J):
    kind, options = KINDS[name.split(".")[-1]], options_of({"J": J if FORMATS[name][1] else None})
    return READERS[kind](File(name, "", text), options, Said())


def random_sample(seed):
    """A triclinic cell whose three nearest shells are well apart, also from the fourth."""
    rng = np.random.default_rng(seed)
    while True:
        vectors = 3 * np.eye(3) + rng.uniform(-0.7, 0.7, (3, 3))
        sites = rng.uniform(-0.5, 1, (rng.integers(1, 4), 3))
        lengths = np.unique([pair[-1] for pair in Sample(vectors, sites, (0,) * 5).pairs()])
        if lengths[0] > 0.5 and (lengths[1:] > 1.01 * lengths[:-1]).all():
            return Sample(vectors, sites, tuple((rng.integers(1, 9999, 3) / 500).tolist()))


@pytest.mark.parametrize("seed", range(12))
def test_what_is_written_is_read(seed):
    sample = random_sample(seed)
    lengths = sorted(pair[-1] for pair in sample.bonds())
    expected = {oriented([i, j, *at]): sample.J[shell] for i, j, at, shell, _ in sample.bonds()}
    for name, (write, _) in FORMATS.items():
        crystal = read(name, "\n".join(write(sample)), sample.J)
        if name in ("sample.cif", "POSCAR"):
            crystal = crystal.moved(np.rint(sample.sites - crystal.sites).astype(int))
            crystal = by_distance(crystal, crystal, options_of({"J": sample.J}), Said())
        assert edges_of(crystal.bonds) == set(expected), name
        assert sorted(crystal.lengths) == pytest.approx(lengths), name
        for bond in crystal.bonds if name != "sample.cgd" else ():
            J = expected[oriented([*bond["ends"], *bond["offset"]])]
            assert bond["J"] / (MEV if crystal.unit == "J" else 1) == pytest.approx(J), name


JUNK = ["", "-1", "9" * 20, "1e400", "nan", "0.5", "1/0", *"017x(),:'\"<>#_;é²\n"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FORMATS)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(name):
    rng, outcomes = random.Random(name), Counter()
    original = re.findall(r"\n|[\w.+-]+|.", "\n".join(FORMATS[name][0](BCC)))
    for _ in range(150):
        tokens = list(original)
        for _ in range(rng.randint(1, 3)):
            # Most of the ways to go wrong are near the top.
            at = int(len(tokens) * rng.random() ** 3)
            length = rng.choice([0, 1, 1, 1, 1, 20, len(tokens)])
            tokens[at : at + length] = [rng.choice([*JUNK, rng.choice(original)])]
        try:
            crystal = read(name, "".join(tokens), BCC.J).tidied().with_shells()
        except InputError:
            outcomes["refused"] += 1
        else:
            outcomes["read"] += 1
            assert np.isfinite(crystal.lengths).all() and np.isfinite(crystal.bonds["J"]).all()
    assert outcomes["refused"] > 50 and outcomes["read"]


def random_expression(rng, depth):
    """Its text, how tightly that binds, and its value."""
    if depth == 0:
        number = rng.randint(1, 40) / 8
        return rng.choice([(f"{number}", 4, number), ("Pi", 4, math.pi), ("b'", 4, 6.0)])
    (left, a_binds, a), (right, b_binds, b) = (
        random_expression(rng, rng.randrange(depth)) for _ in "ab"
    )

    def bound(text, binds, least):
        return text if binds >= least else f"({text})"

    return rng.choice(
        [
            (f"{left}+{right}", 1, a + b),
            (f"{left}-{bound(right, b_binds, 2)}", 1, a - b),
            (f"{bound(left, a_binds, 2)}*{bound(right, b_binds, 2)}", 2, a * b),
            (f"{bound(left, a_binds, 2)}/(1+abs({right}))", 2, a / (1 + abs(b))),
            (f"-{bound(left, a_binds, 4)}^2", 3, -(a**2)),
            (f"2^-cos({left})^2", 3, 2 ** -(math.cos(a) ** 2)),
        ]
    )


def test_expressions_have_their_arithmetic_value():
    rng, arithmetic = random.Random(2), Arithmetic({"a": "3", "b'": "2*a"})
    for _ in range(1000):
        text, _, value = random_expression(rng, 5)
        assert arithmetic.value(text) == pytest.approx(value, abs=1e-7), text


def test_any_other_text_has_a_value_or_a_cause():
    rng, refused = random.Random(3), 0
    doubling = {f"p{k + 1}": f"p{k}+p{k}" for k in range(40)} | {"p0": "1"}
    assert Arithmetic(doubling).value("p40") == 2**40
    texts = ["".join(rng.choices([*"+-*/^()", "sqrt", "p3", *JUNK], k=4)) for _ in range(3000)]
    for text in [*texts, "(" * 10**5, "-" * 10**5, "sqrt(" * 10**4]:
        try:
            assert math.isfinite(Arithmetic(doubling).value(text))
        except InputError:
            refused += 1
    assert 1000 < refused < 3000


def sites_around(crystal, steps=3):
    """The vectors from each site to those within a few steps, on the infinite lattice."""
    links = [[] for _ in crystal.sites]
    for (i, j), step in zip(crystal.bonds["ends"], crystal.steps @ crystal.vectors, strict=True):
        links[i].append((j, step))
        links[j].append((i, -step))
    reached = {(k, k, (0, 0, 0)) for k in range(len(links))}
    for _ in range(steps):
        reached |= {
            (root, other, tuple((place + step).round(6)))
            for root, site, place in reached
            for other, step in links[site]
        }
    return {(crystal.labels[root], crystal.labels[site], place) for root, site, place in reached}


def test_a_piece_is_connected_and_keeps_every_bond_in_its_place(program, tmp_path):
    from loopworm._cell.checking import toml_of

    rng, kinds = np.random.default_rng(4), Counter()
    for _ in range(40):
        rows = np.hstack([rng.integers(0, 2, (4, 2)), rng.integers(-2, 3, (4, 3))]).tolist()
        edges = {oriented(row) for row in rows if row[0] != row[1] or any(row[2:])}
        names, sites = numbered("s", "01"), rng.integers(0, 8, (2, 3)) / 8
        bonds = bonds_of(sorted(edges | {(0, 1, 0, 0, 0)})[: rng.integers(3, 6)])
        crystal, said = Crystal(np.eye(3), sites, names, names, bonds), Said()
        try:
            piece = one_piece(crystal, lambda *_: False, said)
        except InputError:
            continue
        kinds[piece.periodic[2], any("copies" in one for one in said.remarks)] += 1
        assert sites_around(piece) == {
            one for one in sites_around(crystal) if one[0] in piece.labels
        }
        (tmp_path / "a.toml").write_text(toml_of(piece))
        program("lattices", tmp_path / "a.toml", "--format=toml")  # It refuses all but one piece.
    assert len(kinds) == 4
