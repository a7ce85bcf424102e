"""Turns the vectors of a skew cell along its layers or chains, so that an aspect can shape a torus.

The correlation lengths go roughly as the square roots of the diffusion tensor D of a random walk
with the rates |J|. A cell is skew if no stretching of its vectors makes D nearly isotropic. Its new
vectors are the shortest translations in the metric 1/D (Minkowski's reduction).
"""

from dataclasses import replace

import numpy as np
from ase.geometry import minkowski_reduce

from loopworm._cell.crystal import FARTHEST_CELL, Crystal, Floats, Ints, Said, oriented
from loopworm._diffusion import MOST_SITES, diffusion_tensor

#: The ratio of D's eigenvalues, at a unit diagonal. Primitive fcc and bcc have 4, and hexagons 3.
_SKEW = 9
#: Of the largest |J|. Lower rates would make D singular within its rounding errors.
_SLOWEST = 1e-8
#: Rates are spread by this share, so that rounding errors never choose among equivalent vectors.
_SPREAD = 1e-3


def is_skew(edges: Ints, couplings: Floats) -> bool:
    """Each row of `edges` has two sites and an offset. A very large cell is not judged."""
    if edges[:, :2].max() >= MOST_SITES:
        return False
    tensor = diffusion_tensor(edges, _rates(couplings))
    eigenvalues = np.linalg.eigvalsh(tensor / np.sqrt(np.outer(*[np.diag(tensor)] * 2)))
    return bool(eigenvalues[-1] > (_SKEW + 1e-6) * eigenvalues[0])


def straightened(crystal: Crystal, said: Said) -> Crystal:
    """The crystal itself unless it is skew. It is one piece, and a plane's vectors come first."""
    dimension, bonds = sum(crystal.periodic), crystal.bonds
    # In an order that does not depend on the source, and so neither does the new id.
    edges = np.array(list(map(oriented, np.hstack([bonds["ends"], bonds["offset"]]).tolist())))
    order = np.lexsort(edges.T)
    edges, couplings = edges[order, : 2 + dimension], bonds["J"][order]
    if not is_skew(edges, couplings):
        return crystal

    basis = _shortest_translations(edges, couplings)
    inverse = np.rint(np.linalg.inv(basis)).astype(np.int64)
    turned = replace(
        crystal.with_bonds(bonds, offset=bonds["offset"] @ inverse),
        vectors=basis @ crystal.vectors,
        sites=crystal.sites @ inverse,
    ).wrapped()
    if np.abs(turned.bonds["offset"]).max() > FARTHEST_CELL:
        said.remarks.append(
            "the couplings make the cell skew, and no `aspect` suits it. It stays, since in a "
            f"better one a bond would exceed the limit of {FARTHEST_CELL} cells"
        )
        return crystal
    said.remarks.append(
        f"the couplings make the cell skew, so its vectors {', '.join('abc'[:dimension])} are "
        f"replaced by {', '.join(map(_combination, basis[:dimension]))}, the most weakly coupled "
        "last. The infinite lattice is the same; L and `aspect` count the new cells"
    )
    return turned


def _rates(couplings: Floats) -> Floats:
    return np.asarray(np.maximum(np.abs(couplings) / np.abs(couplings).max(), _SLOWEST))


def _shortest_translations(edges: Ints, couplings: Floats) -> Ints:
    """Three rows, in units of the old vectors, with determinant ±1. A plane keeps its third."""
    dimension = edges.shape[1] - 2
    spread = 1 + _SPREAD * (np.sqrt(np.arange(len(edges)) + np.pi) % 1)
    tensor = diffusion_tensor(edges, spread * _rates(couplings))
    frame = np.eye(3)
    frame[:dimension, :dimension] = np.linalg.inv(np.linalg.cholesky(tensor)).T
    _, basis = minkowski_reduce(frame, pbc=np.arange(3) < dimension)  # type: ignore[no-untyped-call, unused-ignore]
    basis[:dimension] = basis[np.argsort(np.linalg.norm(basis[:dimension] @ frame, axis=1))]
    return np.array([row * np.sign(row[row != 0][0]) for row in basis], np.int64)


def _combination(row: Ints) -> str:
    """Such as "a - 2b"."""
    terms = (
        f"{'-' if factor < 0 else '+'} {abs(factor) if abs(factor) > 1 else ''}{name}"
        for factor, name in zip(row.tolist(), "abc", strict=True)
        if factor
    )
    return " ".join(terms).removeprefix("+ ")
