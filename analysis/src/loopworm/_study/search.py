"""Finds the first transition without a hint, and gathers what a first joint fit needs.

Below x_c the windings shrink as L grows, and above it they grow. So two sizes at one x tell on
which side it lies:

    x       0.44   0.50   0.58   0.66   0.76
    side     -      -      ?      +      +        the bracket is 0.50 to 0.66

A bracket is cut in four until noise stops that. Then all sizes run inside it, with ever more
samples and larger L, until a fit succeeds. A larger pair of sizes overrules a smaller one, so
corrections to scaling and chance cannot trap the search.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from loopworm._input.results import Results
from loopworm._planning.allocation import rounded
from loopworm._study.directory import Search
from loopworm._study.request import HIGHEST_X, Goal

_GRID_STEP, _FIRST_SAMPLES, _SIGNIFICANT = 1.15, 1280, 3.5
#: With this budget, a study looks for a second transition at the end of its range, and beyond
#: the default range at these x.
_LOOKOUTS, _LOOKOUT_BUDGET = (9.0, 27.0, 81.0), 30
#: While ln Wopen rises by more across the bracket, the bracket is wider than a fit's window.
_WIDE = 0.6
#: Errors of the growth below which an x that is still undecided hides no transition. The second
#: serves once the search has had its share of the budget.
_FINE, _COARSE, _SHARE = 0.006, 0.02, 0.2
#: The same for the lowest undecided x, before any higher one is tried.
_EDGE = 0.012
#: A transition with a smaller y_t cannot be told from none on any lattice that fits in a computer.
LEAST_Y_T = 0.25


@dataclass(frozen=True)
class Side:
    """What the largest pair of sizes at one x says."""

    x: float
    #: ln of the larger size's Wopen, and of its ratio to the smaller one's.
    level: float
    growth: float
    error: float
    #: -1 below a transition, 1 above, 0 if undecided.
    sign: int
    #: Whether the loops are small beyond any doubt.
    dilute: bool
    samples: float


@dataclass(frozen=True)
class Step:
    """Points (x, L) that are to have `search.samples` each, or why the search ends."""

    search: Search
    points: Sequence[tuple[float, int]] = ()
    no_transition: str = ""
    #: In place of `search.samples`.
    samples: float = 0


def _table(results: Results, name: str) -> dict[tuple[float, int], tuple[float, float]]:
    own = results.select(observable=name)
    rows = zip(*(own[column] for column in ("x", "L", "mean", "error", "flags")), strict=True)
    return {
        (float(x), int(L)): (mean, error * (1 if flags in ("", "few_replicas") else 2))
        for x, L, mean, error, flags in rows
        if error > 0
    }


def sides_of(results: Results, sizes: Sequence[int], gap: int) -> list[Side]:
    """`gap` is the number of rungs between the sizes of a pair."""
    # A walk in its dense phase keeps its winding for very long, so there its length decides.
    is_walk = results["n"][0] == 0
    winding, other = _table(results, "Wopen"), _table(results, "Qb" if is_walk else "W2")
    samples = dict(
        zip(zip(results["x"], results["L"], strict=True), results["samples"], strict=True)
    )
    found = {}
    for small, large in zip(sizes, sizes[gap:], strict=False):
        for x in (x for x, L in winding if large == L and (x, small) in winding):
            (one, one_error), (two, two_error) = winding[x, small], winding[x, large]
            growth, error = math.log(two / one), math.hypot(one_error / one, two_error / two)
            (a, a_error), (b, b_error) = (other.get((x, L), (0, math.inf)) for L in (small, large))
            pulls = growth / error, (b - a) / math.hypot(a_error, b_error)
            if is_walk and pulls[1] > _SIGNIFICANT and b > 0.6:
                sign = 1
            else:
                strongest = max(pulls, key=abs)
                agreed = abs(strongest) > _SIGNIFICANT and abs(sum(pulls)) > abs(strongest) - 1
                sign = int(math.copysign(agreed, strongest))
            dilute = not is_walk and sign < 0 and growth + 3 * error < -0.1
            found[x] = Side(x, math.log(two), growth, error, sign, dilute, samples[x, large])
    return [found[x] for x in sorted(found)]


def bracket_of(sides: Sequence[Side]) -> tuple[Side | None, Side | None]:
    """The first x above a transition, and the last one before it that is below."""
    above = next((side for side in sides if side.sign > 0), None)
    lower = [side for side in sides if side.sign < 0 and (above is None or side.x < above.x)]
    return lower[-1] if lower else None, above


class Searcher:
    def __init__(self, sizes: Sequence[int], dimension: int, goal: Goal) -> None:
        self._sizes, self._goal = sizes, goal
        # Plane lattices are cheap, and their windings grow little above x_c.
        self._gap = min(4 if dimension == 2 else 2, len(sizes) - 1)

    def sides(self, results: Results) -> list[Side]:
        everywhere = sides_of(results, self._sizes, self._gap)
        return [side for side in everywhere if self._goal.x_min <= side.x <= self._goal.x_max]

    def second_transition(self, results: Results) -> tuple[float, float] | None:
        """The x between which the windings vanish again."""
        above = None
        for side in sides_of(results, self._sizes, self._gap):
            if above and side.dilute:
                return above.x, side.x
            above = side if side.sign > 0 and side.x >= self._goal.x_min else above
        return None

    def step(self, search: Search, results: Results | None, spent: float) -> Step:
        sides = self.sides(results) if results else []
        search = replace(search, rung=min(max(search.rung, self._gap), len(self._sizes) - 1))
        tried = {float(x) for x in results["x"]} if results else set()
        below, above = bracket_of(sides)
        if above is None and (edge := self._at_the_edge(search, sides)):
            return edge
        # A dense phase is slow, so the grid is climbed in pieces, and no further than needed.
        untried = [x for x in self._grid() if x not in tried and (not above or x < above.x)]
        if untried:
            first = replace(search, rung=self._gap, samples=_FIRST_SAMPLES, width=None)
            piece = 5 if self._goal.lowest_x_c >= 0.5 else 3  # More edges make it slower yet.
            return Step(first, self._pairs(untried[:piece], first))
        assert results
        if above is None:
            return self._hunt(search, sides, spent)
        if above is sides[0]:
            lower = min(above.x, self._goal.lowest_x_c) / 2
            return Step(
                search,
                no_transition=f"x = {above.x:g} is above the transition already; "
                f"search lower, as with --x-range {lower:g},{above.x:g}"
                + " in place of --temperature-range"
                * self._goal.by_temperature,
            )
        beyond = _LOOKOUTS if self._goal.x_max == HIGHEST_X else ()
        lookouts = [x for x in (self._grid()[-1], *beyond) if x not in tried]
        may_glance = results["n"][0] > 0 and self._goal.budget >= _LOOKOUT_BUDGET
        if lookouts and may_glance and self._goal.may_reenter and not search.has_glanced:
            first, search = replace(search, rung=self._gap), replace(search, has_glanced=True)
            return Step(search, self._pairs(lookouts, first), samples=_FIRST_SAMPLES)
        return self._close_in(search, results, sides, below or sides[0], above)

    def _grid(self) -> list[float]:
        low, high = self._goal.x_min, self._goal.x_max
        # Above x = 1 the weight of a bond matters ever less, so the steps grow.
        grid = [self._goal.lowest_x_c]
        while grid[-1] < high:
            grid.append(float(f"{grid[-1] * _GRID_STEP ** min(max(grid[-1], 1), 5):.3g}"))
        return [
            float(f"{x:.12g}") for x in (low, *(x for x in grid if low < x < high / 1.02), high)
        ]

    def _pairs(self, xs: Sequence[float], search: Search) -> list[tuple[float, int]]:
        return [(x, self._sizes[search.rung - k]) for x in xs for k in (self._gap, 0)]

    def _again(self, search: Search, sides: Sequence[Side], new: Sequence[float]) -> Step:
        """Three times the samples at these sides, and as many at new x."""
        samples = 3 * min((side.samples for side in sides), default=_FIRST_SAMPLES)
        search = replace(search, samples=float(samples), width=None)
        return Step(search, self._pairs([*(side.x for side in sides), *new], search))

    def _at_the_edge(self, search: Search, sides: Sequence[Side]) -> Step | None:
        """In the plane the windings grow only just above x_c, and then level off."""
        first = next((k for k, side in enumerate(sides) if side.sign == 0), None)
        if first is None:
            return None
        noisy = [one for one in sides[first : first + 2] if not one.sign and one.error > _EDGE]
        new = _midpoints(sides[max(first - 1, 0) : first + 2], closest=1.1)
        return self._again(search, noisy, new) if noisy or new else None

    def _hunt(self, search: Search, sides: Sequence[Side], spent: float) -> Step:
        """No x is above a transition. Looks harder at the undecided, and around the best."""
        if not sides:
            search = replace(search, samples=3 * max(search.samples, _FIRST_SAMPLES))
            return Step(search, self._pairs(self._grid(), search))
        enough = _COARSE if spent > _SHARE * self._goal.budget else _FINE
        undecided = [side for side in sides if side.sign == 0 and side.error > enough]
        # A narrow phase may hide between two x.
        peak = max(range(len(sides)), key=lambda k: sides[k].growth)
        around = sides[max(peak - 1, 0) : peak + 2]
        is_near = sides[peak].growth > -0.5 and all(side.sign for side in around)
        new = _midpoints(around, closest=1.06) if is_near else []
        if undecided or new:
            return self._again(search, undecided, new)
        span = f"from x = {self._goal.x_min:g} to {self._goal.x_max:g}"
        if level := [side for side in sides if side.sign == 0]:
            change = max(side.growth + 2 * side.error for side in level)
            reason = (
                f"{span} the windings never grow with L. From x = {level[0].x:g} on they are "
                f"level, with a growth below {max(change, 0.001):.1%}, as they are where "
                "y_t is near 0 or the correlation length is huge"
            )
        else:
            flag = "--temperature-range" if self._goal.by_temperature else "--x-range"
            reason = f"{span} the windings shrink as L grows. {flag} searches elsewhere"
        return Step(search, no_transition=reason)

    def _close_in(
        self, search: Search, results: Results, sides: Sequence[Side], below: Side, above: Side
    ) -> Step:
        width = max(math.log(above.x / below.x), 1e-9)
        xs = []
        for quarter in (1, 2, 3):
            x = below.x * math.exp(width * quarter / 4)
            nearest = min((side.x for side in sides), key=lambda old: abs(math.log(old / x)))
            is_near = abs(math.log(nearest / x)) < width / 10
            xs.append(nearest if is_near else rounded(x, x * width / 10))
        shrinks = search.width is None or width < 0.6 * search.width
        if above.level - below.level > _WIDE and shrinks:
            search = replace(search, width=width)
            return Step(search, self._pairs(xs, search))

        # Slopes grow fastest at the lower end of the range in which the curves meet.
        meeting = [side.x for side in sides if below.x < side.x < above.x]
        if search.attempts >= 2 and meeting:
            y_t, error = _steepening(results, meeting[0])
            if y_t + 2 * error < LEAST_Y_T + 0.1:
                return Step(search, no_transition=marginal(y_t, error))
        rung = max(search.rung + (search.attempts % 3 == 2), 3)
        samples = search.samples * (1 if rung > max(search.rung, 3) else 2.5)
        search = Search(min(rung, len(self._sizes) - 1), samples, width, search.attempts + 1)
        points = [(x, L) for x in xs for L in self._sizes[: search.rung + 1]]
        return Step(
            search, points + self._pairs([below.x, above.x], search) * (search.attempts > 1)
        )


def _midpoints(sides: Sequence[Side], closest: float) -> list[float]:
    return [
        rounded(math.sqrt(one.x * two.x), (two.x - one.x) / 4)
        for one, two in pairwise(sides)
        if two.x > closest * one.x
    ]


def _steepening(results: Results, x: float) -> tuple[float, float]:
    """y_t and its error, from how the slopes at one x grow with L."""
    logs = [
        (math.log(L), math.log(slope), error / slope)
        for (place, L), (slope, error) in _table(results, "dWopen_dx").items()
        if place == x and slope > 3 * error
    ]
    if len(logs) < 3:
        return 0.0, math.inf
    size, height, noise = np.array(logs).T
    fit, covariance = np.polyfit(size, height, 1, w=1 / noise, cov="unscaled")
    return float(fit[0]), math.sqrt(covariance[0, 0])


def marginal(y_t: float, error: float) -> str:
    return (
        f"the curves of different sizes meet, but hardly steepen with L: y_t is below "
        f"{max(y_t + 2 * error, 0.01):.2f}. The windings cannot locate such a transition, "
        "if there is one"
    )
