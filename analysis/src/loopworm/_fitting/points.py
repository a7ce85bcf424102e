"""The data of a fit: one vector for each (x, L), and its covariance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from loopworm._fitting.scales import Scale
from loopworm._fitting.settings import Settings
from loopworm._input.columns import Floats, Mask, slope_name
from loopworm._input.descriptions import DIMENSIONLESS


@dataclass(frozen=True)
class Points:
    """Arrays are [point] or [point, row]. Rows 2k and 2k + 1 are observable k and its slope."""

    #: Observable -> dimensionless, or a key of `POWERS`. In a fit the pivot is first.
    scaling: Mapping[str, str]
    scales: Mapping[str, Scale]
    x: Floats
    L: Floats
    #: NaN where a point lacks the row.
    mean: Floats
    error: Floats
    #: [point, row, row] as measured, NaN where unknown, and its degrees of freedom.
    correlation: Floats
    dof: Floats
    #: 0 where they are unknown.
    core_seconds: Floats
    samples: Floats

    def __len__(self) -> int:
        return len(self.x)

    @property
    def observables(self) -> tuple[str, ...]:
        return tuple(self.scaling)

    @property
    def ratios(self) -> list[str]:
        return [name for name, kind in self.scaling.items() if kind == DIMENSIONLESS]

    @property
    def rows(self) -> list[str]:
        return [name for one in self.scaling for name in (one, slope_name(one))]

    @property
    def present(self) -> Mask:
        return np.isfinite(self.mean)

    @property
    def sizes(self) -> list[int]:
        return [int(size) for size in np.unique(self.L)]

    def sizes_of(self, observable: str) -> int:
        return len(np.unique(self.L[self.present[:, self.rows.index(observable)]]))

    def _arrays(self) -> list[Floats]:
        return [getattr(self, field.name) for field in fields(self)[2:]]

    def where(self, mask: Mask) -> "Points":
        return Points(self.scaling, self.scales, *(array[mask] for array in self._arrays()))

    def without(self, cells: Mask) -> "Points":
        """`cells` is [point, row]. A slope goes with its value."""
        mean = np.where(cells, np.nan, self.mean)
        mean[:, 1::2] += 0 * mean[:, ::2]
        return replace(self, mean=mean).where(np.asarray(np.isfinite(mean).any(axis=1)))

    def without_result(self, row: str, x: float, L: int) -> "Points":
        """An empty `row` stands for the whole point."""
        here = np.equal(self.L, L) & (self.x == x)
        return self.without(np.outer(here, [row in ("", name) for name in self.rows]))

    def only(self, observables: Sequence[str]) -> "Points":
        rows = [2 * self.observables.index(name) + k for name in observables for k in (0, 1)]
        rest = replace(
            self,
            scaling={name: self.scaling[name] for name in observables},
            mean=self.mean[:, rows],
            error=self.error[:, rows],
            correlation=self.correlation[:, rows][:, :, rows],
        )
        return rest.where(np.any(rest.present, axis=1))

    def beside(self, other: "Points") -> "Points":
        """With other observables, which come from other chains."""
        count, width = len(self.rows), len(self.rows) + len(other.rows)

        def padded(array: Floats, before: int) -> Floats:
            edges = [(before, width - before - size) for size in array.shape[1:]]
            return np.pad(array, [(0, 0), *edges], constant_values=np.nan)

        pairs = zip(self._arrays(), other._arrays(), strict=True)
        arrays = (np.concatenate([padded(one, 0), padded(two, count)]) for one, two in pairs)
        return Points({**self.scaling, **other.scaling}, {**other.scales, **self.scales}, *arrays)

    def linear(self, settings: Settings) -> "Points":
        """Without the values that are too noisy for their scale."""
        noisy = np.zeros(self.mean.shape, dtype=bool)
        for k, name in enumerate(self.scaling):
            value, error = self.mean[:, 2 * k], self.error[:, 2 * k]
            noisy[:, 2 * k] = ~self.scales[name].is_linear(value, error, settings.largest_noise)
        return self.without(noisy)


class Scaled(NamedTuple):
    """h and dh/d ln x of every observable, in its unit. The arrays are as in `Points`."""

    mean: Floats
    error: Floats
    correlation: Floats
    #: The mean correlation matrix, NaN for rows that no point relates.
    pooled: Floats
    #: Whether the correlations between all observables are known.
    complete: bool

    @property
    def whitening(self) -> Floats:
        """Times a point's residuals, it gives independent ones of unit variance, or 0."""
        inverse = np.linalg.inv(np.linalg.cholesky(self.correlation))
        return np.asarray(inverse * np.nan_to_num(1 / self.error)[:, None, :])


def scaled(points: Points, settings: Settings) -> Scaled:
    """Errors are carried to first order. Correlations are shrunk as by Ledoit and Wolf."""
    present, rows = points.present, len(points.rows)
    unit = np.eye(rows, dtype=bool)
    needed = present[:, :, None] & present[:, None, :] & ~unit
    mean, jacobian = np.zeros(present.shape), np.zeros(needed.shape)
    error = np.where(present, points.error, 0.0)
    known = needed & np.isfinite(points.correlation)
    own = np.where(known, points.correlation, unit)
    for k, name in enumerate(points.scaling):
        v, d, scale = 2 * k, 2 * k + 1, points.scales[name]
        h, first, second = (one / scale.unit for one in scale.of(points.mean[:, v]))
        slope = points.x * points.mean[:, d]
        mean[:, v], mean[:, d] = h, first * slope
        jacobian[:, v, v], jacobian[:, d, d] = first, first * points.x
        jacobian[:, d, v] = second * slope
        # Twice the variances bound any correlation of a value with its slope.
        error[needed[:, v, d] & ~known[:, v, d], v : d + 1] *= np.sqrt(2)
        known[:, v, d] = known[:, d, v] = needed[:, v, d]
    jacobian = np.nan_to_num(jacobian) * error[:, None, :]
    covariance = jacobian @ own @ jacobian.swapaxes(1, 2)
    error = np.where(present, np.sqrt(np.diagonal(covariance, axis1=1, axis2=2)), np.nan)
    own = np.where(known, covariance / error[:, :, None] / error[:, None, :], 0.0)

    votes = known * np.where(np.isinf(points.dof), 1, points.dof)[:, None, None]
    pooled = np.where(unit, 1.0, (votes * own).sum(axis=0) / votes.sum(axis=0))
    share = 1 / (1 + settings.pooled_blocks * rows / points.dof)
    mixed = np.where(known, share[:, None, None] * (own - pooled), 0.0) + np.nan_to_num(pooled)
    # An estimated covariance flatters a fit, to first order by (rows + 2)/dof in χ² (Hartlap).
    error *= np.sqrt(1 + (share**2 * present.sum(axis=1) + 2) / points.dof)[:, None]
    correlation = floored(np.where(needed, mixed, unit), settings)
    return Scaled(mean, error, correlation, pooled, not np.any(needed & np.isnan(pooled)))


def floored(correlations: Floats, settings: Settings) -> Floats:
    eigenvalues, vectors = np.linalg.eigh(correlations)
    raised = np.maximum(eigenvalues, settings.least_eigenvalue)[..., None, :]
    return np.asarray(vectors * raised @ np.swapaxes(vectors, -1, -2))
