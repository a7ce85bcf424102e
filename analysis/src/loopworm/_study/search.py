"""Finds the first transition without a hint, and gathers what a first fit needs.

A pair of small sizes climbs in x by Newton's method for 1/χ, which nears x_c from below and so
keeps out of the slow dense phase. Once their curves have crossed, several sizes run at the
crossing, for ever longer, until a fit holds. Each step follows from the data alone.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from loopworm._fitting.settings import MIN_SIZES
from loopworm._planning.allocation import rounded
from loopworm._stages.regime import windings_by_axis
from loopworm._study import reasons, shape
from loopworm._study.cutting import Plan
from loopworm._study.sides import SIZE_RATIO, Side, bracket_of, coexistence, effective_y_t
from loopworm._study.subject import LEAST_Y_T, MARGIN, Subject

FEWEST_SAMPLES = 1280
#: A new x takes this share of the budget, within these core-seconds. The first round at the
#: crossing takes ten times as much.
_SHARE, _SHORTEST, _LONGEST = 1 / 400, 0.05, 2.0
#: An x that would take a larger share of the budget to decide is given up.
_MOST_FOR_ONE_X = 1 / 8
#: The bounds on a step in ln x. Above x = 1 a bond's weight matters ever less, and the upper grows.
_LEAST_STEP, _LARGEST_STEP = 0.001, 0.25
#: With these errors of its growth, an undecided x hides no transition: the lowest two, and others.
_FINE, _COARSE = 0.007, 0.02
#: While ln Wopen rises by more between two x, they are further apart than a fit's window.
_WIDE = 0.6
#: With a smaller growth, a pair of sizes is too near its crossing to tell on which side x_c lies.
_NEAR = 0.15
#: At a first-order transition, that rise is this many times what the slope below foretells.
_JUMP = 10
#: By dimension: slopes that steepen with a larger power of L than at any tricritical point.
_FIRST_ORDER_Y_T = {2: 1.85, 3: 2.2}


@dataclass(frozen=True)
class Step:
    """What to run next; or another aspect to start anew with; or how the search ends."""

    plan: Plan = field(default_factory=dict)
    aspect: list[int] | None = None
    status: str | None = None
    remarks: Sequence[str] = ()


class Search:
    def __init__(self, subject: Subject, left: float) -> None:
        """`left` are the core-seconds that the chains may still take."""
        self._subject, self._goal, self._left = subject, subject.goal, left
        self._progress, self._sizes = subject.progress, subject.sizes
        self._sides = [side for side in subject.sides if subject.is_in_range(side.x)]
        self._seconds = min(max(_SHARE * self._goal.budget, _SHORTEST), _LONGEST)

    def step(self) -> Step:
        if len(self._sizes) < MIN_SIZES:
            return Step(status="floor", remarks=[reasons.too_few_sizes(self._subject)])
        below, above = bracket_of(self._sides)
        if above is None:
            step = self._climb()
        elif above is self._sides[0]:
            step = self._go_lower(above)
        else:
            step = self._close_in(self._sides[self._sides.index(below or self._sides[0]) :], above)
        if step.status or step.aspect is not None or 0 < sum(step.plan.values()) <= self._left:
            return step
        remarks = reasons.undecided(self._subject, below, above, sum(step.plan.values()))
        return Step(status="budget", remarks=[*step.remarks, *remarks])

    def _pair(self, L: int = 0) -> tuple[int, int]:
        """The first pair of sizes, or the one that ends at about L."""
        sizes, ratio = self._sizes, SIZE_RATIO[self._subject.dimension]
        large = max(size for size in sizes if size <= max(L, ratio * sizes[0]))
        return max((size for size in sizes if ratio * size <= large), default=sizes[0]), large

    def _at(self, xs: Iterable[float], L: int = 0, samples: float = 0) -> Plan:
        """Adds equally many samples to both sizes of a pair."""
        cutter, pair = self._subject.cutter, self._pair(L)
        plan: Plan = {}
        for x in xs:
            each = sum(cutter.costs.seconds_per_sample(x, size) for size in pair)
            count = samples or max(self._seconds / each, FEWEST_SAMPLES)
            plan |= {(x, size): cutter.seconds_for(x, size, count) for size in pair}
        return plan

    def _again(self, sides: Iterable[Side]) -> Plan:
        """Four times the samples, at those of these x that are not given up."""
        found: Plan = {}
        for side in (one for one in sides if one.x not in self._progress.too_slow):
            plan = self._at([side.x], side.L, 3 * side.samples)
            seconds = sum(plan.values())
            if seconds < min(_MOST_FOR_ONE_X * self._goal.budget, self._left - sum(found.values())):
                found |= plan
        return found

    def _go_lower(self, lowest: Side) -> Step:
        """The lowest x so far is above a transition."""
        x_min = self._goal.x_min
        x = x_min if lowest.x > x_min else float(f"{x_min / math.sqrt(MARGIN):.4g}")
        is_open = lowest.x > x_min or (lowest.x == x_min and lowest.growth < _NEAR)
        if is_open and all(scan.x != x for scan in self._progress.scans):
            return Step({} if x in self._progress.too_slow else self._at([x]))
        return Step(status="no_transition", remarks=[reasons.above(self._subject, lowest)])

    def _climb(self) -> Step:
        """No x is above a transition yet."""
        goal, sides, too_slow = self._goal, self._sides, self._progress.too_slow
        tried = {scan.x for scan in self._progress.scans if self._subject.is_in_range(scan.x)}
        tried = tried - set(too_slow) | {side.x for side in sides}
        barriers = [x for x in too_slow if max(tried, default=0) < x <= goal.x_max]
        if barriers[1:] or (goal.x_min in too_slow and not tried):
            return Step()
        if goal.x_min not in (*tried, *too_slow):
            return Step(self._at({goal.x_min, min(max(goal.lowest_x_c, goal.x_min), goal.x_max)}))
        # In the plane the windings grow only just above x_c, and then level off.
        undecided = [side for side in sides if not side.sign]
        is_level = undecided and undecided[-1].x > MARGIN * undecided[0].x
        if is_level and (plan := self._again(s for s in undecided[:2] if s.error > _FINE)):
            return Step(plan)
        top = max(tried)
        step, end = self._newton_step(top), goal.x_max
        if barriers:  # Halfway there, while that is a step worth taking.
            if (half := math.log(barriers[0] / top) / 2) < step / 4:
                return Step()
            step = min(step, half)
        elif top >= end:
            end = float(f"{min(end * math.sqrt(MARGIN), 0.9999 * self._subject.x_limit):.4g}")
            is_near = sides and sides[-1].growth > -_NEAR and step < _LARGEST_STEP / 2
            if not is_near or top >= end or end in too_slow:
                return self._conclude(undecided)
        return Step(self._at([min(rounded(top * math.exp(step), top * step / 5), end)]))

    def _newton_step(self, x: float) -> float:
        """In ln x. If χ ~ (x_c - x)^-γ, then χ/χ' = (x_c - x)/γ, and γ lies between 1 and 2."""
        largest = _LARGEST_STEP * min(max(x, 1), 5)
        lower = [side for side in self._sides if side.x <= x][-2:]
        last = [(side.x, side.x / side.chi_slope) for side in lower if side.chi_slope > 0]
        if not last or last[-1][0] != x:
            return largest
        (before, far), (_, near) = last[0], last[-1]
        gamma = min(max((x - before) / (far - near), 1), 2) if far > near else len(last)
        return min(max(math.log1p(gamma * near / x), _LEAST_STEP), largest)

    def _conclude(self, undecided: Sequence[Side]) -> Step:
        """The range is climbed. There is no transition only if sound data say so at every x."""
        subject, sides = self._subject, self._sides
        # Planar loops with n > 2 are known to stay short, and their chains to get stuck.
        is_evident = subject.dimension == 2 and self._progress.n > 2
        unclear = [
            side
            for side in sides
            if not (side.is_trusted or is_evident)
            or (not side.sign and side.error > (_FINE if side in undecided[:2] else _COARSE))
        ]
        if plan := self._again(unclear):
            return Step(plan)
        if not sides or (unclear and not is_evident):
            return Step(remarks=reasons.given_up(unclear))
        # Where the curves first meet, or the loops are longest, larger sizes might yet cross.
        peak = undecided[0] if undecided else max(sides, key=lambda side: side.height)
        if max(side.L for side in sides) == peak.L < self._pair(2 * self._pair()[1])[1]:
            is_lost = peak.x in self._progress.too_slow
            return Step({} if is_lost else self._at([peak.x], 2 * peak.L, peak.samples))
        return Step(status="no_transition", remarks=reasons.none_found(subject, sides))

    def _close_in(self, onward: Sequence[Side], above: Side) -> Step:
        """`onward` starts at the lower end of the bracket."""
        subject, inside = self._subject, onward[: onward.index(above) + 1]
        assert subject.results
        if (x := coexistence(subject.results)) and subject.is_in_range(x):
            return Step(status="first_order", remarks=[reasons.two_phases(x)])
        one, two = max(pairwise(inside), key=lambda pair: pair[1].height - pair[0].height)
        rise, width = two.height - one.height, math.log(two.x / one.x)
        if rise > _WIDE + 3 * math.hypot(one.error, two.error) and width > 1e-6:
            if one.L == two.L and rise > _JUMP * one.slope * width > 0 and _is_jump(one, two):
                return Step(status="first_order", remarks=[reasons.jump(one, two)])
            step = self._newton_step(one.x)
            step = step if step < 0.9 * width else width / 2
            x = rounded(one.x * math.exp(step), one.x * min(step, width - step) / 5)
            x = x if one.L == two.L else min(one, two, key=lambda side: side.L).x
            if x not in self._progress.too_slow:
                return Step(self._at([x], max(one.L, two.L)))

        below, near = inside[:2]
        share = below.growth / (below.growth - near.growth) if below.growth < near.growth else 1
        crossing = min(below.x + max(share, 0) * (near.x - below.x), above.x)
        nearest = min(inside, key=lambda side: (-side.L, abs(side.x - crossing)))
        windings = windings_by_axis(subject.results, nearest.x, nearest.L)
        if self._goal.aspect is None and windings is not None:
            aspect = shape.corrected(self._progress.aspect, windings, subject.lattice)
            if aspect not in (self._progress.aspect, *self._progress.earlier_aspects):
                return Step(aspect=aspect)
        y_t, error = effective_y_t(subject.results, nearest.x, fewest_sizes=4)
        if y_t - 3 * error > _FIRST_ORDER_Y_T[subject.dimension]:
            return Step(status="first_order", remarks=[reasons.steep(nearest, y_t, error)])
        if subject.dimension == 2 and y_t + 2 * error < LEAST_Y_T + 0.1:
            return Step(status="no_transition", remarks=[reasons.marginal(y_t, error)])
        if sum(abs(math.log(x / crossing)) < 0.1 for x in self._progress.too_slow) > 3:
            return Step()
        slope = max(nearest.slope, rise / width) if nearest.slope > 0 else 1 / width
        return Step(self._gather(crossing, nearest.L, slope))

    def _gather(self, crossing: float, L: int, slope: float) -> Plan:
        """All sizes on both sides of the crossing. `slope` is that of ln Wopen at the size L."""
        cutter, ran = self._subject.cutter, {scan.L for scan in self._progress.scans}
        seconds = min(max(1.5 * float(cutter.costs.seconds.sum()), 10 * self._seconds), self._left)
        sizes = [size for k, size in enumerate(self._sizes) if k <= MIN_SIZES or size <= max(ran)]
        if set(sizes) <= ran:  # The fit has failed on these, so it gets one more.
            larger = self._sizes[len(sizes) : len(sizes) + 1]
            cost = (cutter.seconds_for(crossing, size, FEWEST_SAMPLES) for size in larger)
            sizes += larger if sum(cost) < seconds / 4 else []
        offset = _WIDE / 6 / slope * (L / sizes[-1]) ** (self._subject.dimension / 2)
        xs = [rounded(crossing * math.exp(k * offset), crossing * offset) for k in (-1, 1)]
        while True:
            points = [(x, size) for x in xs for size in sizes if x < self._subject.x_limit]
            least = {point: cutter.seconds_for(*point, FEWEST_SAMPLES) for point in points}
            if sum(least.values()) <= self._left or len(sizes) <= MIN_SIZES:
                spare = max(seconds - sum(least.values()), 0) / max(len(least), 1)
                return {point: time + 0.99 * spare for point, time in least.items()}
            sizes.pop()


def _is_jump(one: Side, two: Side) -> bool:
    """A winding that is merely stuck leaves the number of bonds alone."""
    return not two.bonds < 1.3 * one.bonds
