"""Where the next core-seconds shrink the errors most. Studies and next.toml both plan with it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from loopworm._joint.fit import JointFit
from loopworm._planning.forecast import Forecast

#: A plan minimises Σ weight·ln(error). x_c alone would starve the middling sizes, which fix y_t.
_WEIGHTS = {"x_c": 1.0, "y_t": 0.4, "y_h": 0.1, "y_l": 0.1}
#: This much is spread evenly, so that every size still tests the ansatz.
_EVEN_SHARE = 0.1
#: In half widths of the fit's window: where the outer points lie, which measure slopes where the
#: estimators are noisy, and how far an old point may be from a wanted one to serve instead.
_OUTER, _NEAR = 0.25, 0.1
#: A new size waits until x_c is known to this share of its half width.
_KNOWN = 0.3

#: (x, L) -> core-seconds.
Plan = dict[tuple[float, int], float]


@dataclass(frozen=True)
class Allocator:
    joint: JointFit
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
            points = [point for point in points if point not in starved]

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
            if self.joint.sizes[-1] >= L:
                outer += [self._point(x_c.value + k * _OUTER * width, L, width) for k in (-1, 1)]
        return central, outer

    def _point(self, x: float, L: int, width: float) -> tuple[float, int]:
        near = [point for point in self.old if point[1] == L and abs(point[0] - x) < _NEAR * width]
        return max(near, key=self.old.__getitem__, default=(rounded(x, width / 20), L))


def rounded(x: float, precision: float) -> float:
    """With few digits, for the people who read the campaign."""
    return round(x, min(max(1 - math.floor(math.log10(precision)), 0), 11))
