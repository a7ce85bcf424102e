"""The errors that one core-second leaves at any (x, L), as the fitted points foretell them."""

import numpy as np

from loopworm._fitting.result import Fit
from loopworm._fitting.table import Table
from loopworm._input.columns import Floats

#: Of a point's ln(error·√time), beyond the noise of its errors: times wander.
_SCATTER = 0.07
#: The prior's width for `Noise.growth`.
_GROWTH_WIDTH = 0.5


def effort_of(fit: Fit) -> tuple[Floats, Floats]:
    """Core-seconds and samples. If they are unknown, all points count as equally long chains."""
    points, dimension = fit.points, fit.ansatz.dimension
    samples = points.samples if np.all(points.samples > 0) else np.full(len(points), 1e5)
    is_timed = np.all(points.core_seconds > 0)
    return points.core_seconds if is_timed else 1e-8 * samples * points.L**dimension, samples


class Noise:
    """Of each row on its scale: a trend in L, times an exponential in s."""

    def __init__(self, table: Table, seconds: Floats) -> None:
        self._table, points = table, table.points
        self._weights = np.sqrt(seconds)  # Short runs are mostly burn-in, and lack controls.
        noise, s = table.data.error * np.sqrt(seconds)[:, None], self._s(points.x, points.L)
        #: [row]: d ln(noise)/ds. At large n chains are faster below x_c.
        self.growth = np.zeros(len(points.rows))
        # With guessed times, longer runs would pass for quieter places.
        if np.all(points.core_seconds > 0):
            self.growth = _growth(np.log(noise), s, points.L, 1 / (0.5 / points.dof + _SCATTER**2))
        self._central = noise / np.exp(np.outer(s, self.growth))

    def at(self, x: Floats, L: Floats) -> Floats:
        """[point, row]; infinite for a row that too few sizes have."""
        points = self._table.points
        noise = np.full((len(x), len(points.rows)), np.inf)
        for row, has in enumerate(points.present.T):
            if len(np.unique(points.L[has])) > 1:
                central, weights = self._central[has, row], self._weights[has]
                noise[:, row] = _trend(points.L[has], central, L, weights)
        return np.asarray(noise * np.exp(np.outer(self._s(x, L), self.growth)))

    def _s(self, x: Floats, L: Floats) -> Floats:
        return np.asarray(np.clip(self._table.frame.s(x, L), -1, 1))


def _growth(logs: Floats, s: Floats, L: Floats, weights: Floats) -> Floats:
    """For each row, the regression of `logs` [point, row] on s, with a level for each size."""
    shares, same_size = np.isfinite(logs) * weights[:, None], np.equal.outer(L, L)
    totals = np.maximum(same_size @ shares, np.finfo(float).tiny)
    offsets = s[:, None] - same_size @ (shares * s[:, None]) / totals
    leverage = shares * offsets
    rise = np.sum(leverage * np.nan_to_num(logs), axis=0)
    return np.asarray(rise / (np.sum(leverage * offsets, axis=0) + _GROWTH_WIDTH**-2))


def _trend(L: Floats, values: Floats, sizes: Floats, weights: Floats) -> Floats:
    """Interpolates in log L, and goes on as the power law of the sizes at that end."""
    known = np.log(np.unique(L))
    shares = np.equal.outer(np.unique(L), L) * weights
    logs = shares @ np.log(values) / shares.sum(axis=1)
    wanted = np.log(sizes)
    result = np.interp(wanted, known, logs)
    result += np.polyfit(known[-4:], logs[-4:], 1)[0] * np.maximum(wanted - known[-1], 0)
    result += np.polyfit(known[:4], logs[:4], 1)[0] * np.minimum(wanted - known[0], 0)
    return np.asarray(np.exp(result))
