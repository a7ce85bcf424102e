"""What the analysis must know of a lattice's unit cell."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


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
    def _steps(self) -> NDArray[np.float64]:
        start, end, offsets = self.edges[:, 0], self.edges[:, 1], self.edges[:, 2:]
        return np.asarray(self.sites[end] + offsets - self.sites[start])

    @property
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
        incidence = np.zeros((len(self.edges), len(self.sites)))
        np.add.at(incidence, (np.arange(len(self.edges))[:, None], self.edges[:, :2]), [-1, 1])
        shapes = set()
        for root in (np.sqrt(np.abs(self.couplings))[:, None], np.abs(self.couplings)[:, None]):
            steps = root * self.edges[:, 2:] * self.span
            steps -= root * incidence @ np.linalg.lstsq(root * incidence, steps, rcond=None)[0]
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
