"""Finds the result, or the whole point, that all the other data contradict."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtri

from loopworm._fitting.scan import MIN_SIZES
from loopworm._input.columns import Floats, Mask, slope_name
from loopworm._joint.points import Points
from loopworm._joint.solver import Solution

#: In error bars. Among a thousand results, chance gives one in under 1% of the fits.
_THRESHOLD = 4.5
#: At the smallest size a misfit is to be expected, and little is lost by a false alarm.
_SMALL_SIZE_THRESHOLD = 3.5
#: More than these are a misfit, and so are this many in one observable.
MAX_OUTLIERS = 3


class Outlier(NamedTuple):
    #: The observable or slope, or "" for all results of the point.
    observable: str
    #: None for a size that is too small for this observable, at any x.
    x: float | None
    L: int
    #: From what the other data predict, in error bars.
    distance: float

    def covers(self, row: str, x: Floats, L: Floats) -> Mask:
        """Which of these results of an observable or slope it stands for."""
        if self.x is None:
            return np.asarray(
                np.equal(L, self.L) & (row in (self.observable, slope_name(self.observable)))
            )
        return np.asarray(np.equal(L, self.L) & (x == self.x) & (self.observable in ("", row)))


def without(points: Points, outliers: list[Outlier]) -> Points:
    for one in outliers:
        cells = [one.covers(row, points.x, points.L) for row in points.rows]
        points = points.without(np.column_stack(cells))
    return points


def worst_outlier(solution: Solution) -> Outlier | None:
    """Leaving one out is exact for the linearised fit."""
    data, residuals, jacobian = solution.data, solution.residuals, solution.jacobian
    points = data.points
    # [point, row, row]: the residuals' covariance, less than 1 by what the fit absorbs.
    spread = np.eye(len(points.rows)) - jacobian @ solution.covariance @ jacobian.swapaxes(1, 2)
    variance = np.sum(data.whitening * (spread @ data.whitening), axis=1)
    pulls = np.abs(np.einsum("pi,pik->pk", residuals, data.whitening)) / np.sqrt(variance)
    pulls = np.where(points.present & (variance > 0), pulls, 0.0)
    # If all errors are too small, that is a poor χ², and no single result is to blame.
    noise = max(1.0, float(np.median(pulls[points.present])) / 0.6745)
    pulls /= noise

    point, row = np.unravel_index(np.argmax(pulls), pulls.shape)
    distance, size = float(pulls[point, row]), int(points.L[point])
    if (
        size == points.sizes[0]
        and distance > _SMALL_SIZE_THRESHOLD
        and len(points.sizes) > MIN_SIZES + 1
    ):
        return Outlier(points.observables[row // 2], None, size, distance)

    # A point is to blame as a whole if it stays far out without its own worst result.
    chi2 = np.sum(residuals * np.linalg.solve(spread, residuals[:, :, None])[:, :, 0], axis=1)
    chi2 /= noise**2
    rest = np.maximum(chi2 - pulls.max(axis=1) ** 2, 0) / data.redundancy
    tails = chdtrc(np.maximum(data.count - 1, 1) / data.redundancy, rest)
    if -ndtri(tails.min() / 2) > _THRESHOLD:
        point = np.argmax(np.where(tails == tails.min(), chi2, 0))
        distance = float(np.sqrt(chi2[point] / data.redundancy))
        return Outlier("", float(points.x[point]), int(points.L[point]), distance)
    if distance > _THRESHOLD:
        return Outlier(points.rows[row], float(points.x[point]), size, distance)
    return None
