"""On which side of the transition an x lies, by two sizes there.

Below x_c the windings shrink as L grows, and above it they grow:

    x       0.44   0.50   0.58   0.66   0.76
    sign     -      -      ?      +      +        the bracket is 0.50 to 0.66

A larger pair of sizes overrules a smaller one, so corrections to scaling cannot trap a search.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from loopworm._input.results import Results

_SIGNIFICANT = 3.5
#: By dimension: the ratio of a pair's sizes. In the plane the windings grow little above x_c.
SIZE_RATIO = {2: 4, 3: 2}


class _Value(NamedTuple):
    mean: float = math.nan
    error: float = math.inf
    is_trusted: bool = False


@dataclass(frozen=True)
class Side:
    x: float
    small: int
    L: int
    #: ln of the larger size's Wopen over the smaller one's, and its error.
    growth: float
    error: float
    #: -1 below a transition, 1 above, 0 if undecided.
    sign: int
    #: Whether merge has flagged neither size.
    is_trusted: bool
    #: Of the larger size: ln Wopen, the slopes of ln Wopen and of ln χ by ln x, and the bonds.
    height: float
    slope: float
    chi_slope: float
    bonds: float
    samples: float


def _table(results: Results, name: str) -> dict[tuple[float, int], _Value]:
    """A flagged result has its error doubled."""
    own, found = results.select(observable=name), {}
    columns = (own[column].tolist() for column in ("x", "L", "mean", "error", "flags"))
    for x, L, mean, error, flags in zip(*columns, strict=True):
        if error > 0:
            is_trusted = flags in ("", "few_replicas")
            found[x, L] = _Value(mean, error * (2 - is_trusted), is_trusted)
    return found


def sides_of(results: Results, dimension: int) -> list[Side]:
    """In the order of x."""
    # A walk in its dense phase keeps its winding for very long, so there its length decides.
    is_walk = results["n"][0] == 0
    names = ("Wopen", "Qb" if is_walk else "W2", "dWopen_dx", "chi", "dchi_dx", "Nb")
    winding, second, *others = (_table(results, name) for name in names)
    places = zip(results["x"], results["L"], strict=True)
    samples = dict(zip(places, results["samples"].tolist(), strict=True))
    sides = []
    for x in sorted({x for x, _ in winding}):
        sizes = sorted(L for place, L in winding if place == x)
        L = sizes[-1]
        small = max((one for one in sizes if one * SIZE_RATIO[dimension] <= L), default=sizes[0])
        if 1.4 * small > L:
            continue
        one, two = winding[x, small], winding[x, L]
        growth = math.log(two.mean / one.mean)
        error = math.hypot(one.error / one.mean, two.error / two.mean)
        before, after = (second.get((x, size), _Value(0)) for size in (small, L))
        pulls = growth / error, (after.mean - before.mean) / math.hypot(before.error, after.error)
        strongest = max(pulls, key=abs)
        agree = abs(strongest) > _SIGNIFICANT and abs(sum(pulls)) > abs(strongest) - 1
        is_dense = is_walk and pulls[1] > _SIGNIFICANT and after.mean > 0.6
        sign = 1 if is_dense else int(math.copysign(agree, strongest))
        rise, chi, chi_rise, bonds = (table.get((x, L), _Value()).mean for table in others)
        large = math.log(two.mean), x * rise / two.mean, x * chi_rise / chi, bonds, samples[x, L]
        is_trusted = one.is_trusted and two.is_trusted
        sides.append(Side(x, small, L, growth, error, sign, is_trusted, *large))
    return [side for side in sides if not any(_overrules(other, side) for other in sides)]


def _overrules(larger: Side, side: Side) -> bool:
    is_near = abs(math.log(larger.x / side.x)) < 0.2  # Further on, the windings may vanish again.
    is_opposed = larger.sign * side.sign < 0 and (larger.x - side.x) * larger.sign < 0
    return larger.L > side.L and is_near and is_opposed


def bracket_of(sides: Sequence[Side]) -> tuple[Side | None, Side | None]:
    """The first x above a transition, and the last one before it that is below."""
    above = next((side for side in sides if side.sign > 0), None)
    lower = [side for side in sides if side.sign < 0 and (above is None or side.x < above.x)]
    return lower[-1] if lower else None, above


def second_transition(sides: Sequence[Side]) -> tuple[float, float] | None:
    """The x between which the windings vanish again."""
    above = None
    for side in sides:
        if above and side.sign < 0 and side.growth + 3 * side.error < -0.1:
            return above.x, side.x
        above = side if side.sign > 0 else above
    return None


def coexistence(results: Results) -> float | None:
    """The lowest x at which a larger torus has under half the bonds of a smaller one.

    In one phase the bonds never fall with L. So one size is dense there, and the other still empty.
    """
    bonds = sorted(_table(results, "Nb").items())
    for ((x, _), small), ((place, _), large) in combinations(bonds, 2):
        if place == x and small.mean - 5 * small.error > 2 * (large.mean + 5 * large.error):
            return x
    return None


def effective_y_t(results: Results, x: float, fewest_sizes: int) -> tuple[float, float]:
    """With its error, from how the slopes at one x grow over the largest sizes."""
    logs = [
        (math.log(L), math.log(slope.mean), slope.error / slope.mean)
        for (place, L), slope in sorted(_table(results, "dWopen_dx").items())
        if place == x and slope.mean > 3 * slope.error
    ]
    if len(logs) < fewest_sizes:
        return 0.0, math.inf
    size, height, noise = np.array(logs[-fewest_sizes - 1 :]).T
    line, covariance = np.polyfit(size, height, 1, w=1 / noise, cov="unscaled")
    return float(line[0]), math.sqrt(covariance[0, 0])
