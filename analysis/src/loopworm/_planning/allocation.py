"""Where the next core-seconds shrink the errors most. Studies and next.toml both plan with it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from loopworm._fitting.result import Result
from loopworm._planning.forecast import Forecast

#: A plan minimises Σ weight·ln(error). x_c alone would starve the middling sizes, which fix y_t.
_WEIGHTS = {"x_c": 1.0, "y_t": 0.4, "y_h": 0.1, "y_l": 0.1}
#: This much is spread evenly, so that every size still tests the ansatz.
_EVEN_SHARE = 0.1
#: In half widths of the fit's window: where the outer points lie. They measure slopes where the
#: estimators are noisy, and below x_c they can be cheaper. Further out the forecast fails.
_OUTER, _OUTERMOST = (-0.25, 0.25), (-0.5, 0.5)
#: So far may an old point be from a wanted one, to serve instead.
_NEAR = 0.1
#: A new size waits until x_c is known to the first share of its half width. Its outer points, and
#: the outermost of any size, wait for the second.
_KNOWN, _WELL_KNOWN = 0.3, 0.15

#: (x, L) -> core-seconds.
Plan = dict[tuple[float, int], float]


@dataclass(frozen=True)
class Allocator:
    joint: Result
    forecast: Forecast
    #: The sizes that may run.
    sizes: Sequence[int]
    #: The points whose chains can be continued, with what each has cost.
    old: Mapping[tuple[float, int], float]
    #: The fewest core-seconds that a new point is worth, for its burn-in and its bins.
    least_seconds: Callable[[float, int], float]

    def plan(self, core_seconds: float) -> Plan:
        central, outer = self._candidates()
        least = {
            point: 0.0 if point in self.old else self.least_seconds(*point)
            for point in central + outer
        }
        run_before = [point for point in central if point[1] <= self.joint.sizes[-1]]
        share = _EVEN_SHARE * core_seconds / max(len(run_before), 1)
        even = {point: share for point in run_before if least[point] <= share}
        points = [point for point in least if least[point] <= 0.8 * core_seconds]
        points = points or [min(least, key=least.__getitem__)]
        while True:
            rest, committed = core_seconds - sum(even.values()), [even.get(p, 0) for p in points]
            seconds = self.forecast.allocate(points, rest, _WEIGHTS, committed)
            plan = {point: time for point, time in zip(points, seconds, strict=True) if time > 0}
            starved = [point for point in plan if plan[point] < 0.7 * least[point]]
            if not starved or len(starved) == len(points):
                return plan
            # A size may starve only because its time is split, so its best point gets another try.
            by_size = [[point for point in starved if point[1] == L] for L in self.sizes]
            spared = [max(own, key=plan.__getitem__) for own in by_size if len(own) > 1]
            points = [point for point in points if point in spared or point not in starved]

    def error(self, plan: Plan) -> float:
        """Of x_c, once the plan has run."""
        return self.forecast.errors([(x, L, time) for (x, L), time in plan.items()])["x_c"]

    def _candidates(self) -> tuple[list[tuple[float, int]], list[tuple[float, int]]]:
        x_c = self.joint.estimates["x_c"]
        central, outer = [], []
        for L in self.sizes:
            width = self.joint.half_width(L)
            if self.joint.sizes[-1] < L and x_c.total > _KNOWN * width:
                continue
            central.append(self._point(x_c.value, L, width))
            is_safe = x_c.total < _WELL_KNOWN * width
            offsets = _OUTER * (is_safe or self.joint.sizes[-1] >= L) + _OUTERMOST * is_safe
            outer += [self._point(x_c.value + k * width, L, width) for k in offsets]
        return central, outer

    def _point(self, x: float, L: int, width: float) -> tuple[float, int]:
        near = [point for point in self.old if point[1] == L and abs(point[0] - x) < _NEAR * width]
        return max(near, key=self.old.__getitem__, default=(rounded(x, width / 20), L))


def rounded(x: float, precision: float) -> float:
    """With few digits, for the people who read the campaign."""
    return round(x, min(max(1 - math.floor(math.log10(precision)), 0), 11))
