"""Takes one connected piece of a crystal, in the cell and the dimension that it has by itself.

A spanning tree puts each site into a cell. Every other bond then closes a path from a site to one
of its images, and these translations generate the piece's own lattice. Its rank is the piece's
dimension, and its index the number of copies.
"""

import math
import shlex
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from loopworm._cell.crystal import Crystal, Floats, Ints, Said
from loopworm._errors import InputError


class _Piece(NamedTuple):
    sites: Ints
    #: Its translations, in units of the vectors.
    basis: Ints


def one_piece(
    crystal: Crystal, are_alike: Callable[[Crystal, Crystal], bool], said: Said
) -> Crystal:
    cells, pieces = _pieces(crystal)
    wide = [piece for piece in pieces if len(piece.basis) > 1]
    if not wide:
        what = "chains" if any(len(piece.basis) for piece in pieces) else "finite clusters"
        raise InputError(
            f"the bonds make only {what}, which have no transition. Add the bonds between them, "
            "as by a J for further shells"
        )
    is_alone = ~np.isin(np.arange(len(cells)), crystal.bonds["ends"])
    is_left = ~np.isin(np.arange(len(cells)), np.concatenate([piece.sites for piece in wide]))
    if is_alone.any():
        said.remarks.append(f"sites without a bond are left out: {crystal.census(is_alone)}")
    if (is_left & ~is_alone).any():
        said.remarks.append(
            "uncoupled clusters or chains, which have no transition, are left out: "
            + crystal.census(is_left & ~is_alone)
        )

    first = _by_itself(crystal, cells, wide[0])
    if not all(are_alike(first, _by_itself(crystal, cells, other)) for other in wide[1:]):
        raise InputError(
            f"no bond joins the {len(wide)} parts of the lattice, and they differ, so each has its "
            f"own transition. Add the bonds between them{_way_to_keep(crystal, wide[0])}"
        )
    copies, is_planar = sum(_index(piece.basis) for piece in wide), len(wide[0].basis) == 2
    if is_planar and all(crystal.periodic):
        said.remarks.append("no bond joins the layers, so the lattice is planar: one layer is kept")
    if copies > 1:
        said.remarks.append(
            f"the bonds make {copies} {'stacked or ' * is_planar}interpenetrating copies that are "
            "not coupled. They agree in couplings and coordination sequences, so one is kept"
        )
    return first


def _way_to_keep(crystal: Crystal, piece: _Piece) -> str:
    for names in (crystal.elements, crystal.labels):
        chosen = list(dict.fromkeys(names[piece.sites].tolist()))
        if np.isin(names, chosen).sum() == len(piece.sites) and len(chosen) <= 30:
            return f", or keep one part with `--only {shlex.quote(','.join(chosen))}`"
    return ", or give one part alone"


def _pieces(crystal: Crystal) -> tuple[Ints, list[_Piece]]:
    """The cell of each site on its tree, and the pieces."""
    count, ends, offsets = len(crystal.sites), crystal.bonds["ends"], crystal.bonds["offset"]
    links: list[list[tuple[int, int, int]]] = [[] for _ in range(count)]
    for bond, (start, end) in enumerate(ends.tolist()):
        links[start].append((end, bond, 1))
        links[end].append((start, bond, -1))
    cells, owners = np.zeros((count, 3), np.int64), [-1] * count
    trees: list[list[int]] = []
    for root in (site for site in range(count) if owners[site] < 0):
        owners[root] = len(trees)
        trees.append([root])
        for site in trees[-1]:
            for other, bond, sign in links[site]:
                if owners[other] < 0:
                    owners[other], cells[other] = owners[root], cells[site] + sign * offsets[bond]
                    trees[-1].append(other)
    closures = crystal.moved(cells).bonds["offset"]
    translations: list[set[tuple[int, ...]]] = [set() for _ in trees]
    for start, closure in zip(ends[:, 0].tolist(), closures.tolist(), strict=True):
        translations[owners[start]].add(tuple(closure))
    found = zip(trees, translations, strict=True)
    return cells, [_Piece(np.sort(tree), _hermite_basis(rows)) for tree, rows in found]


def _hermite_basis(translations: set[tuple[int, ...]]) -> Ints:
    """The Hermite normal form, by Euclid's algorithm. It does not depend on their order."""

    def less(row: list[int], other: list[int], axis: int) -> list[int]:
        times = row[axis] // other[axis] if other[axis] else 0
        return [a - times * b for a, b in zip(row, other, strict=True)]

    basis = [[0, 0, 0] for _ in range(3)]
    for row in map(list, translations):
        for axis in range(3):
            while row[axis]:
                if (row := less(row, basis[axis], axis))[axis]:
                    basis[axis], row = row, basis[axis]
    basis = [[-one for one in row] if row[axis] < 0 else row for axis, row in enumerate(basis)]
    for above, axis in combinations(range(3), 2):
        basis[above] = less(basis[above], basis[axis], axis)
    return np.array([row for row in basis if any(row)], np.int64).reshape(-1, 3)


def _index(basis: Ints) -> int:
    """Among all translations in its plane or space."""
    minors = (np.linalg.det(basis[:, axes]) for axes in combinations(range(3), len(basis)))
    return math.gcd(*(round(minor) for minor in minors))


def _by_itself(crystal: Crystal, cells: Ints, piece: _Piece) -> Crystal:
    """Where the vectors stay, so do the offsets, and with them the lattice's id."""
    basis, rank = piece.basis, len(piece.basis)
    if np.count_nonzero(basis) > rank:
        basis = _shortened(basis, crystal.vectors)
    inverse, own = np.linalg.pinv(basis), cells[piece.sites]
    part = crystal.with_sites(piece.sites).moved(own - _nearest(own @ inverse) @ basis)
    offsets = np.zeros_like(part.bonds["offset"])
    offsets[:, :rank] = _nearest(part.bonds["offset"] @ inverse)
    part = replace(part.with_bonds(part.bonds, offset=offsets), periodic=(True, True, rank == 3))
    if np.array_equal(basis, np.eye(3)[:rank]):
        return part
    vectors = basis @ crystal.vectors
    if rank == 2:
        normal = np.cross(*vectors)
        vectors = np.vstack([vectors, normal / np.sqrt(np.linalg.norm(normal))])
    return replace(part, vectors=vectors, sites=part.positions @ np.linalg.inv(vectors))


def _nearest(values: Floats) -> Ints:
    """Halves go down, whatever the rounding errors."""
    return np.floor(values + 0.4999).astype(np.int64)


def _shortened(basis: Ints, vectors: Floats) -> Ints:
    """Gauss's reduction of each pair, until none gets clearly shorter: a compact torus."""
    basis, is_done = basis.copy(), False
    while not is_done:
        is_done = True
        for one, other in permutations(range(len(basis)), 2):
            a, b = basis[one] @ vectors, basis[other] @ vectors
            if abs(share := a @ b / (b @ b)) > 0.51:
                basis[one] -= round(share + 0.005 * np.sign(-share)) * basis[other]
                is_done = False
    return basis
