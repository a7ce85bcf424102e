"""The data of a joint fit: one vector for each (x, L), weighted by its covariance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from loopworm._fitting.measurements import Measurements
from loopworm._input.columns import Floats, Mask, slope_name
from loopworm._input.results import Results
from loopworm._point import Group

#: No combination of a point's results counts as more precise than this: the eigenvalues of its
#: correlation matrix are raised to it.
EIGENVALUE_FLOOR = 0.05
#: The mean correlation matrix of all points counts as this many blocks for each of its rows.
_POOLED_BLOCKS = 3


@dataclass(frozen=True)
class Points:
    """Arrays are [point] or [point, row]. Rows 2k and 2k + 1 are observable k and its slope."""

    observables: tuple[str, ...]
    x: Floats
    L: Floats
    #: NaN where a point lacks the row.
    mean: Floats
    error: Floats
    #: [point, row, row] as measured, NaN where unknown, and its degrees of freedom.
    correlation: Floats
    dof: Floats
    core_seconds: Floats
    samples: Floats

    def __len__(self) -> int:
        return len(self.x)

    @property
    def rows(self) -> list[str]:
        return [name for one in self.observables for name in (one, slope_name(one))]

    @property
    def present(self) -> Mask:
        return np.isfinite(self.mean)

    @property
    def sizes(self) -> list[int]:
        return [int(size) for size in np.unique(self.L)]

    def sizes_of(self, observable: str) -> int:
        return len(np.unique(self.L[self.present[:, self.rows.index(observable)]]))

    def where(self, mask: Mask) -> "Points":
        arrays = (getattr(self, field.name)[mask] for field in fields(self)[1:])
        return Points(self.observables, *arrays)

    def without(self, cells: Mask) -> "Points":
        """`cells` is [point, row]."""
        rest = replace(self, mean=np.where(cells, np.nan, self.mean))
        return rest.where(np.any(rest.present, axis=1))

    def only(self, observables: Sequence[str]) -> "Points":
        rows = [2 * self.observables.index(name) + k for name in observables for k in (0, 1)]
        rest = replace(
            self,
            observables=tuple(observables),
            mean=self.mean[:, rows],
            error=self.error[:, rows],
            correlation=self.correlation[:, rows][:, :, rows],
        )
        return rest.where(np.any(rest.present, axis=1))


def points_of(results: Results, group: Group, usable: Mapping[str, Measurements]) -> Points:
    places = sorted({key for data in usable.values() for key in zip(data.L, data.x, strict=True)})
    index = {place: k for k, place in enumerate(places)}
    L, x = np.array(places, dtype=float).reshape(-1, 2).T
    shape = (len(places), 2 * len(usable))
    points = Points(
        observables=tuple(usable),
        x=x,
        L=L,
        mean=np.full(shape, np.nan),
        error=np.full(shape, np.nan),
        correlation=np.full((*shape, shape[1]), np.nan),
        dof=np.full(len(x), np.inf),
        core_seconds=np.full(len(x), np.nan),
        samples=np.full(len(x), np.nan),
    )
    if results.correlations:
        for k, (size, weight) in enumerate(places):
            key = group.at(float(weight), int(size))
            points.correlation[k], dof = results.correlations.between(key, points.rows)
            points.dof[k] = dof or np.inf
    for k, data in enumerate(usable.values()):
        at = np.array([index[place] for place in zip(data.L, data.x, strict=True)], dtype=int)
        points.mean[at, 2 * k + data.is_slope] = data.mean
        points.error[at, 2 * k + data.is_slope] = data.error
        for totals, column in ((points.core_seconds, "cpu_seconds"), (points.samples, "samples")):
            totals[at] = np.fmax(totals[at], results[column][data.row])
        # `slope_covariance` serves where the file has nothing better.
        sloped, known = at[data.is_slope], points.correlation[:, 2 * k, 2 * k + 1]
        known[sloped] = np.where(
            np.isnan(known[sloped]), data.correlation[data.is_slope], known[sloped]
        )
        points.correlation[:, 2 * k + 1, 2 * k] = known
    return points


@dataclass(frozen=True)
class Weighted:
    points: Points
    #: [point, row, row]: times a point's residuals, it gives independent ones of unit variance.
    whitening: Floats
    #: [point]: the χ² to expect. The floor makes it less than the number of rows.
    count: Floats
    #: The mean correlation matrix, NaN for rows that no point relates.
    pooled: Floats
    #: Whether the correlations between all observables are known.
    complete: bool

    def where(self, mask: Mask) -> "Weighted":
        points, whitening, count = self.points.where(mask), self.whitening[mask], self.count[mask]
        return replace(self, points=points, whitening=whitening, count=count)

    @property
    def redundancy(self) -> int:
        """How often a fluctuation may count in χ², because correlations are unknown."""
        return 1 if self.complete else len(self.points.observables)


def weigh(points: Points) -> Weighted:
    """Near x_c all points have nearly the same correlations, so each borrows from their mean."""
    present, rows = points.present, len(points.rows)
    unit = np.eye(rows, dtype=bool)
    needed = present[:, :, None] & present[:, None, :] & ~unit
    known = needed & np.isfinite(points.correlation)
    own = np.where(known, points.correlation, 0.0)
    votes = known * np.minimum(points.dof, 1000)[:, None, None]
    with np.errstate(invalid="ignore"):
        pooled = np.where(unit, 1.0, (votes * own).sum(axis=0) / votes.sum(axis=0))

    share = 1 / (1 + _POOLED_BLOCKS * rows / points.dof)
    mixed = np.where(known, share[:, None, None] * (own - pooled), 0.0) + np.nan_to_num(pooled)
    # An estimated covariance flatters a fit, to first order by (rows + 2)/dof in χ².
    inflation = 1 + (share**2 * present.sum(axis=1) + 2) / points.dof
    matrices, count = whitening(np.where(needed, mixed, unit))
    scale = np.where(present, 1 / points.error, 0.0) / np.sqrt(inflation)[:, None]
    complete = not np.any(needed & np.isnan(pooled))
    count -= (~present).sum(axis=1)
    return Weighted(points, matrices * scale[:, None, :], count, pooled, complete)


def whitening(correlations: Floats) -> tuple[Floats, Floats]:
    """For each correlation matrix: the whitening with the floor, and the χ² to expect."""
    eigenvalues, vectors = np.linalg.eigh(correlations)
    raised = np.maximum(eigenvalues, EIGENVALUE_FLOOR)
    count = (np.maximum(eigenvalues, 0) / raised).sum(axis=-1)
    return np.swapaxes(vectors / np.sqrt(raised)[..., None, :], -1, -2), count
