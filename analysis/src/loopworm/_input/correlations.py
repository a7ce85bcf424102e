"""How the results of one point fluctuate together. Only an HDF5 file knows."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from loopworm._input.columns import Columns, Floats
from loopworm._point import POINT, Point, points_in

_MIN_JACKKNIFE_BLOCKS = 16


class Correlations:
    """Looks rows up by point and name, so it stays right for any selection of the results.

    `table` is the file's /covariance if `dof` is given, and its /jackknife otherwise.
    """

    def __init__(self, columns: Columns, table: Floats, dof: Floats | None = None) -> None:
        self._columns = {name: columns[name].copy() for name in (*POINT, "observable", "error")}
        self._table, self._dof = table, dof

    @cached_property
    def _rows(self) -> dict[Point, list[int]]:
        rows: dict[Point, list[int]] = {}
        for row, point in enumerate(points_in(self._columns)):
            rows.setdefault(point, []).append(row)
        return rows

    def between(self, point: tuple[Any, ...], names: Sequence[str]) -> tuple[Floats, float]:
        """The correlation matrix, with NaN for what is unknown, and its degrees of freedom."""
        matrix = np.full((len(names), len(names)), np.nan)
        own = self._rows.get(Point(*point), [])
        rank = {name: k for k, name in enumerate(self._columns["observable"][own])}
        present = [index for index, name in enumerate(names) if name in rank]
        if not present:
            return matrix, 0.0
        ranks = np.array([rank[names[index]] for index in present])
        rows = np.array(own)[ranks]
        with np.errstate(all="ignore"):
            if self._dof is None:
                known, dof = _of_blocks(self._table[rows])
            else:
                known = np.full((len(rows), len(rows)), np.nan)
                stored = ranks < self._table.shape[1]
                known[:, stored] = self._table[rows][:, ranks[stored]]
                known /= np.outer(self._columns["error"][rows], self._columns["error"][rows])
                counts = self._dof[rows]
                dof = float(np.median(counts[counts > 0])) if np.any(counts > 0) else 0.0
        matrix[np.ix_(present, present)] = np.where(np.abs(known) < 1.001, known, np.nan)
        return matrix, dof


def _of_blocks(samples: Floats) -> tuple[Floats, float]:
    """From [row, block]. A row that lacks some of the others' blocks stays unknown."""
    samples = samples[:, np.isfinite(samples).any(axis=0)]
    if samples.shape[1] < _MIN_JACKKNIFE_BLOCKS:
        return np.full((len(samples), len(samples)), np.nan), 0.0
    deviations = samples - samples.mean(axis=1, keepdims=True)
    deviations /= np.linalg.norm(deviations, axis=1, keepdims=True)
    return deviations @ deviations.T, samples.shape[1] - 1.0
