"""What the analysis must know of a lattice's unit cell."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import eigsh, lsqr

from loopworm._cell.crystal import Crystal, bonds_of, in_three_dimensions
from loopworm._errors import InputError

#: Up to so many sites, dense matrices are the faster ones.
_FEW_SITES = 100


class Shell(NamedTuple):
    length: float
    coupling: float
    #: In one cell.
    bonds: int


@dataclass(frozen=True, eq=False)
class Cell:
    #: Each row has two sites, and the offset of the second one's cell.
    edges: NDArray[np.int64]
    couplings: NDArray[np.float64]
    vectors: NDArray[np.float64]
    #: In units of the vectors.
    sites: NDArray[np.float64]
    unit: str = ""
    #: Without an aspect, a torus has L / span cells along each axis.
    span: NDArray[np.float64] | float = 1.0

    @property
    def largest_degree(self) -> int:
        return int(np.bincount(self.edges[:, :2].ravel()).max())

    @property
    def has_equal_couplings(self) -> bool:
        return bool(np.ptp(np.abs(self.couplings)) == 0)

    @property
    def is_staggered(self) -> bool:
        """The program runs negative J only where flipping some spins makes them all positive."""
        return bool(np.any(self.couplings < 0))

    @cached_property
    def crystal(self) -> Crystal | None:
        """To draw it and list its shells. None if its vectors are too long or too flat for that."""
        names, dimension = np.full(len(self.sites), ""), len(self.vectors)
        bonds = bonds_of(np.pad(self.edges, ((0, 0), (0, 3 - dimension))), self.couplings)
        vectors, sites = in_three_dimensions(self.vectors, True), in_three_dimensions(self.sites)
        periodic = (True, True, dimension == 3)
        try:
            return Crystal(vectors, sites, names, names, bonds, periodic, self.unit).with_shells()
        except InputError:
            return None

    @cached_property
    def mean_field(self) -> float:
        """n T_c / J_max in mean-field theory: the largest eigenvalue of |J| / J_max."""
        strengths, count = np.abs(self.couplings) / np.abs(self.couplings).max(), len(self.sites)
        half = sparse.csr_matrix((strengths, tuple(self.edges[:, :2].T)), shape=(count, count))
        matrix = half + half.T
        if count <= _FEW_SITES:
            return float(np.linalg.eigvalsh(matrix.toarray())[-1])
        return float(eigsh(matrix, 1, which="LA", v0=np.ones(count), tol=1e-6)[0][0])

    @property
    def _steps(self) -> NDArray[np.float64]:
        start, end, offsets = self.edges[:, 0], self.edges[:, 1], self.edges[:, 2:]
        return np.asarray(self.sites[end] + offsets - self.sites[start])

    @cached_property
    def shells(self) -> list[Shell]:
        """The classes of bonds, the shortest first."""
        lengths = np.linalg.norm(self._steps @ self.vectors, axis=1)
        pairs = zip((float(f"{one:.4g}") for one in lengths), self.couplings.tolist(), strict=True)
        return [Shell(*pair, count) for pair, count in sorted(Counter(pairs).items())]

    @cached_property
    def symmetric_shape(self) -> tuple[float, ...] | None:
        """A key to the shape of the torus, if that is a cube, a square or a rhombus of 60°.

        It is judged by how a random walk spreads, with two sets of weights. Any other shape depends
        on the model, through the ratio of its correlation lengths.
        """
        count = len(self.edges)
        places = np.repeat(np.arange(count), 2), self.edges[:, :2].ravel()
        incidence = sparse.csr_matrix((np.tile([-1.0, 1.0], count), places))
        shapes = set()
        for root in (np.sqrt(np.abs(self.couplings))[:, None], np.abs(self.couplings)[:, None]):
            steps = root * self.edges[:, 2:] * self.span
            steps -= _projected(steps, sparse.diags(root[:, 0]) @ incidence)
            spread = np.abs(steps.T @ steps)
            shapes.add(tuple(np.round(spread / spread[0, 0], 9).ravel().tolist()))
        known = {(1, 0, 0, 1), (1, 0.5, 0.5, 1), (1, 0, 0, 0, 1, 0, 0, 0, 1)}
        return shapes.pop() if len(shapes) == 1 and shapes <= known else None

    @cached_property
    def is_free_of_crossings(self) -> bool:
        """In the plane: whether its faces, as drawn, close and tile a torus, so V - E + F = 0."""
        # Leg 2k runs along edge k, and leg 2k + 1 runs back.
        steps = np.stack([self._steps, -self._steps], axis=1).reshape(-1, 2)
        offsets = np.stack([self.edges[:, 2:], -self.edges[:, 2:]], axis=1).reshape(-1, 2)
        start = self.edges[:, :2].ravel()
        around = defaultdict(list)
        for leg in np.argsort(np.arctan2(steps[:, 1], steps[:, 0])).tolist():
            around[start[leg]].append(leg)
        onward = {leg ^ 1: legs[k - 1] for legs in around.values() for k, leg in enumerate(legs)}
        faces = 0
        while onward:
            face = [next(iter(onward))]
            while (leg := onward.pop(face[-1])) != face[0]:
                face.append(leg)
            if offsets[face].sum(axis=0).any():
                return False
            faces += 1
        return len(self.sites) - len(self.edges) + faces == 0


def _projected(columns: NDArray[Any], matrix: Any) -> NDArray[np.float64]:
    """Onto the range of a sparse matrix."""
    if matrix.shape[1] <= _FEW_SITES:
        solution = np.linalg.lstsq(matrix.toarray(), columns, rcond=None)[0]
    else:
        solution = np.transpose([lsqr(matrix, one, atol=1e-9, btol=1e-9)[0] for one in columns.T])
    return np.asarray(matrix @ solution)
