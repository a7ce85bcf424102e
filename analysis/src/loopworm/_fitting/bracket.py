"""On which side of the transition each x lies, and a first x_c and y_t, without any ansatz.

A dimensionless observable that rises with x falls with L below x_c, and rises with L above it.
"""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from loopworm._errors import NoResult
from loopworm._fitting.points import Points
from loopworm._fitting.settings import MIN_SIZES, Crossing, Settings
from loopworm._input.columns import Floats


class Bracket(NamedTuple):
    """The first transition lies above `low` and below `high`. None where the data do not tell."""

    low: float | None = None
    high: float | None = None

    def holds(self, x: float) -> bool:
        return (self.low or 0) < x < (self.high or math.inf)


class _Curves(NamedTuple):
    """An observable on its scale and in its unit, times the sign that makes it rise."""

    x: Floats
    L: Floats
    height: Floats
    error: Floats
    #: By ln x; NaN where it is unknown.
    slope: Floats
    sign: int


def _curves(points: Points, name: str, rules: Crossing) -> _Curves:
    row = points.rows.index(name)
    (mean, slope), (error, slope_error) = (
        a[:, row : row + 2].T for a in (points.mean, points.error)
    )
    scale = points.scales[name]
    height, first, _ = (one / scale.unit for one in scale.of(mean))
    slope = np.where(np.abs(slope) > rules.slope * slope_error, slope * points.x * first, np.nan)
    usable = scale.is_linear(mean, error, rules.noise) & np.isfinite(mean)
    x, L, height, error, slope = (
        a[usable] for a in (points.x, points.L, height, error * np.abs(first), slope)
    )
    for size in np.unique(L):
        own = np.flatnonzero(np.equal(L, size))
        for k in np.flatnonzero(np.isnan(slope[own])):
            slope[own[k]] = _difference(np.log(x[own]), height[own], error[own], int(k), rules)
    sign = -1 if np.nansum(np.sign(slope)) < 0 else 1
    return _Curves(x, L, sign * height, error, sign * slope, sign)


def _difference(x: Floats, height: Floats, error: Floats, k: int, rules: Crossing) -> float:
    """The slope at x[k], over a range that is widened until the rise stands clear of the noise."""
    for reach in range(1, len(x)):
        low, high = max(k - reach, 0), min(k + reach, len(x) - 1)
        rise = height[high] - height[low]
        needed = rules.slope if high - low + 1 == len(x) else rules.rise
        if abs(rise) > needed * np.hypot(error[high], error[low]):
            return float(rise / (x[high] - x[low]))
    return math.nan


def _sides(curves: _Curves, margin: float, rules: Crossing) -> Iterator[tuple[float, float, bool]]:
    """(L, x, whether x is above the crossing). The curves rise, so the two x need not agree."""
    sizes = np.unique(curves.L)
    for (i, small), (j, large) in combinations(enumerate(sizes), 2):
        if large > rules.sizes * small and j > i + 1:
            continue
        one, two = np.equal(curves.L, small), np.equal(curves.L, large)
        rise = np.subtract.outer(curves.height[two], curves.height[one])
        noise = np.hypot.outer(curves.error[two], curves.error[one])
        clear = np.abs(rise) > rules.significance * noise + margin * max(
            math.log2(large / small), 1
        )
        shift = np.subtract.outer(curves.x[two], curves.x[one])
        # Far away the curves may fall again, as they do towards a second transition.
        clear &= np.abs(np.log(np.divide.outer(curves.x[two], curves.x[one]))) < rules.reach
        for k in np.flatnonzero(np.any(clear & (rise * shift <= 0), axis=1)):
            telling = rise[k][clear[k] & (rise[k] * shift[k] <= 0)]
            if np.all(telling > 0) or np.all(telling < 0):
                yield large, float(curves.x[two][k]), bool(telling[0] > 0)


def bracket(points: Points, settings: Settings, certain: bool = False) -> Bracket:
    """Where the largest sizes cross. `certain` also allows for large corrections to scaling."""
    # Far below x_c, Ql rises with L merely because loops become less rare.
    names = [name for name in points.ratios if name != "Ql"] or points.ratios
    rules = settings.crossing
    margin = rules.corrections * certain
    sides = [side for name in names for side in _sides(_curves(points, name, rules), margin, rules)]
    found = Bracket()
    for size in sorted({L for L, _, _ in sides}, reverse=True):
        own = {(x, above) for L, x, above in sides if size == L and found.holds(x)}
        own = {(x, above) for x, above in own if (x, not above) not in own}
        found = found._replace(high=min((x for x, above in own if above), default=found.high))
        below = (x for x, above in own if not above and found.holds(x))
        found = found._replace(low=max(below, default=found.low))
    return found


def first_guess(
    points: Points, near: Bracket, smallest: float, settings: Settings
) -> dict[str, float]:
    """The start of the pilot fit, from where the pivot's tangents meet."""
    curves = _curves(points, points.observables[0], settings.crossing)
    sloped = curves.slope > 0
    x, L, height, _, slope = (array[sloped] for array in curves[:-1])
    sizes = np.unique(L)
    if len(sizes) < 2:
        raise NoResult("fewer than two sizes show a dependence on x")
    edges = [edge for edge in near if edge] or x[np.equal(L, sizes[-1])]
    centre = float(np.mean(np.log(edges)))
    # Corrections to scaling move the crossings of the small sizes most.
    rules = settings.pilot
    large = slice(-max(MIN_SIZES, math.ceil(rules.largest_sizes * len(sizes))), None)
    for _ in range(rules.steps):
        distance = np.where(np.equal.outer(sizes, L), np.abs(np.log(x) - centre), np.inf)
        nearest = np.argmin(distance, axis=1)
        tangents = (height + slope * (centre - np.log(x)))[nearest][large]
        design = np.column_stack([np.ones(len(tangents)), -slope[nearest][large]])
        level, step = np.linalg.lstsq(design, tangents, rcond=None)[0]
        # Damped, since the nearest points change.
        centre += float(np.clip(step, -rules.stride, rules.stride)) / 2

    y, log_rate = np.polyfit(np.log(sizes / smallest), np.log(slope[nearest]), 1)
    if y <= 0:
        raise NoResult("at these x the curves do not steepen with L")
    sign = curves.sign
    return {"ln x": centre, "y": y, "rate": sign * math.exp(log_rate), "level": sign * level}
