"""The errors that one core-second leaves at any (x, L), as the fitted points foretell them.

An observable is noisier where it is steeper. So its errors are carried along x in proportion to
its slope; otherwise the steep side of a transition would seem to tell more about x_c than it does.
"""

import numpy as np

from loopworm._input.columns import Floats
from loopworm._joint.ansatz import Term
from loopworm._joint.solver import Solution

#: A fitted slope is not believed to change by more than this factor from x_c to any point.
_STEEPEST = 3.0
#: Within this many errors of 0, it is not believed at all.
_FLAT = 5.0
#: Of a point's ln(error·√time), beyond the noise of its errors: times wander.
_SCATTER = 0.07
#: The prior's width for `Noise.tilt`.
_TILT_WIDTH = 0.4


class Noise:
    def __init__(self, solution: Solution, seconds: Floats) -> None:
        self._solution, points = solution, solution.data.points
        self._weights = np.sqrt(seconds)  # Short runs are mostly burn-in, and lack controls.
        flattened = points.error * np.sqrt(seconds)[:, None] / self._steepness(points.x, points.L)
        flattened, s = np.where(points.present, flattened, np.nan), self._s(points.x, points.L)
        #: What is left of d ln(noise)/ds. At large n chains are faster below x_c.
        self.tilt = 0.0
        # With guessed times, longer runs would pass for quieter places.
        if np.isfinite(points.core_seconds).all():
            self.tilt = _tilt(np.log(flattened), s, points.L, 1 / (0.5 / points.dof + _SCATTER**2))
        self._at_x_c = flattened / np.exp(self.tilt * s)[:, None]

    def at(self, x: Floats, L: Floats) -> Floats:
        """[point, row]; infinite for a row that too few sizes have."""
        points = self._solution.data.points
        noise = np.full((len(x), len(points.rows)), np.inf)
        for row, has in enumerate(points.present.T):
            if len(np.unique(points.L[has])) > 1:
                noise[:, row] = trend(points.L[has], self._at_x_c[has, row], L, self._weights[has])
        return np.asarray(
            noise * self._steepness(x, L) * np.exp(self.tilt * self._s(x, L))[:, None]
        )

    def _s(self, x: Floats, L: Floats) -> Floats:
        return np.clip(self._solution.ansatz.scales.s(self._solution.values, x, L), -1, 1)

    def _steepness(self, x: Floats, L: Floats) -> Floats:
        """[point, row]: the slope of the row's observable, over that at x_c."""
        solution = self._solution
        here, centre = (
            solution.ansatz.model(solution.parameters, at, L)[0][:, 1::2]
            for at in (x, np.full(len(x), solution.values["x_c"]))
        )
        slopes = [Term(name, 1) for name in solution.ansatz.scaling]
        is_steep = [
            term in solution.ansatz.terms
            and abs(solution.parameters[solution.index(term)]) > _FLAT * solution.error(term)
            for term in slopes
        ]
        ratio = np.divide(
            here, centre, out=np.ones_like(here), where=(here * centre > 0) & is_steep
        )
        return np.repeat(np.clip(ratio, 1 / _STEEPEST, _STEEPEST), 2, axis=1)


def _tilt(logs: Floats, s: Floats, L: Floats, weights: Floats) -> float:
    """One regression of `logs` [point, row] on s, with a level for each size and row."""
    present = np.isfinite(logs)
    # The rows of a point err together, so they share its weight.
    shares = present * (weights / present.sum(axis=1))[:, None]
    same_size = np.equal.outer(L, L)
    totals = np.maximum(same_size @ shares, np.finfo(float).tiny)
    offsets = s[:, None] - same_size @ (shares * s[:, None]) / totals
    leverage = shares * offsets
    return float(
        np.sum(leverage * np.nan_to_num(logs)) / (np.sum(leverage * offsets) + _TILT_WIDTH**-2)
    )


def trend(L: Floats, values: Floats, sizes: Floats, weights: Floats) -> Floats:
    """Interpolates in log L, and goes on as the power law of the sizes at that end."""
    known = np.log(np.unique(L))
    shares = np.equal.outer(np.unique(L), L) * weights
    logs = shares @ np.log(values) / shares.sum(axis=1)
    wanted = np.log(sizes)
    result = np.interp(wanted, known, logs)
    result += np.polyfit(known[-4:], logs[-4:], 1)[0] * np.maximum(wanted - known[-1], 0)
    result += np.polyfit(known[:4], logs[:4], 1)[0] * np.minimum(wanted - known[0], 0)
    return np.asarray(np.exp(result))
