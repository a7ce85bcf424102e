"""Where the next core-seconds shrink the errors most. Studies and next.toml both plan with it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from loopworm._fitting.result import Result
from loopworm._planning.information import Information, Place

#: A plan minimises Σ weight·ln(error). x_c alone would starve the middling sizes, which fix y_t.
FOR_X_C = {"x_c": 1.0, "y_t": 0.4, "y_h": 0.1, "y_l": 0.1}
FOR_EXPONENTS = {"x_c": 0.1, "y_t": 1.0, "y_h": 0.2, "y_l": 0.2}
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


@dataclass(frozen=True)
class Choices:
    """What one model may run."""

    sizes: Sequence[int]
    #: The points (x, L) whose chains can be continued, with what each has cost.
    old: Mapping[tuple[float, int], float]
    #: The fewest core-seconds that a new point is worth, for its burn-in and its bins.
    least_seconds: Callable[[float, int], float]

    def points(self, joint: Result) -> Iterator[tuple[float, int, bool]]:
        """x, L, and whether the point gets part of the even share."""
        x_c = joint.estimates["x_c"]
        for L in self.sizes:
            width, is_new = joint.half_width(L), joint.sizes[-1] < L
            if is_new and x_c.total > _KNOWN * width:
                continue
            is_safe = x_c.total < _WELL_KNOWN * width
            for offset in (0, *_OUTER * (is_safe or not is_new), *_OUTERMOST * is_safe):
                x = x_c.value + offset * width
                near = [one for one in self.old if one[1] == L and abs(one[0] - x) < _NEAR * width]
                x, _ = max(near, key=self.old.__getitem__, default=(rounded(x, width / 20), L))
                yield x, L, not (offset or is_new)


def allocated(
    information: Information,
    choices: Sequence[Choices],
    core_seconds: float,
    weights: Mapping[str, float],
) -> dict[Place, float]:
    """Core-seconds for each point that is worth them. `choices` has an entry for each model."""
    least: dict[Place, float] = {}
    central = []
    for model, (joint, own) in enumerate(zip(information.joints, choices, strict=True)):
        for x, L, is_central in own.points(joint):
            least[Place(x, L, model)] = 0.0 if (x, L) in own.old else own.least_seconds(x, L)
            central += [Place(x, L, model)] * is_central
    share = _EVEN_SHARE * core_seconds / max(len(central), 1)
    even = {place: share for place in central if least[place] <= share}
    places = [place for place in least if least[place] <= 0.8 * core_seconds]
    places = places or [min(least, key=least.__getitem__)]
    while True:
        rest, committed = core_seconds - sum(even.values()), [even.get(p, 0) for p in places]
        seconds = information.allocate(places, rest, weights, committed)
        plan = {place: time for place, time in zip(places, seconds, strict=True) if time > 0}
        starved = sorted((p for p in plan if plan[p] < 0.7 * least[p]), key=plan.__getitem__)
        if not starved or len(starved) == len(places):
            return plan
        # A size may starve only because its time is split, so its best point gets another try.
        best = {place.L: place for place in starved}
        spared = [p for L, p in best.items() if sum(other.L == L for other in starved) > 1]
        places = [place for place in places if place in spared or place not in starved]


def rounded(x: float, precision: float) -> float:
    """With few digits, for the people who read the campaign."""
    return round(x, min(max(1 - math.floor(math.log10(precision)), 0), 11))
