"""The widths of the priors that the data ask for (empirical Bayes), rather too wide."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from loopworm._joint.ansatz import Scales, Term
from loopworm._joint.solver import Solution

#: The priors are as wide as the evidence allows within this much of -2 ln P.
_SLACK = 4.0
#: One observable's priors are doubled while each doubling gains this much.
_GAIN = 1.0
#: With more curvature the series in s would diverge inside the window.
_MOST_EXCESS, _MOST_CURVATURE = 64, 1

#: -2 ln P(data), but for a constant.
Score = Callable[[Scales], float]


def tuned(solution: Solution) -> Scales:
    ansatz = solution.ansatz

    def score(scales: Scales) -> float:
        return solution.evidence(replace(ansatz, scales=scales).widths) / solution.data.redundancy

    scales = _common(ansatz.scales, solution.data.points.sizes[0], score)
    scales = _own(scales, list(ansatz.scaling), score)
    # The evidence sees only how the observables' corrections differ, so what they share comes last.
    loadings = {
        name: float(solution.parameters[solution.index(Term(name, 1))]) / scales.heights[name]
        for name in ansatz.scaling
    }
    return replace(scales, loadings=loadings)


def _common(scales: Scales, smallest: int, score: Score) -> Scales:
    def widest(ladder: list[Scales]) -> tuple[Scales, float]:
        scores = np.array([score(scales) for scales in ladder])
        best = int(np.flatnonzero(scores <= scores.min() + _SLACK)[-1])
        return ladder[best], float(scores[best])

    scales, _ = widest([replace(scales, length=smallest * 2 ** (k / 2)) for k in range(-7, 3)])
    scales, _ = widest([replace(scales, excess=2.0**k) for k in range(1, 5)])
    scales, best = widest([replace(scales, slope_excess=3 ** (k / 2)) for k in range(3)])
    for _ in range(2):
        wider = replace(scales, curvature=2 * scales.curvature)
        if (new := score(wider)) > best - _SLACK:
            break
        scales, best = wider, new
    return scales


def _own(scales: Scales, observables: list[str], score: Score) -> Scales:
    """Tame observables outvote a wild one, such as xi_L beside its pole.

    What its priors then forbid would go into the leading correction, and from there into the limit.
    """
    best = score(scales)
    while choices := [wider for name in observables for wider in _doubled(scales, name)]:
        scores = [score(wider) for wider in choices]
        if min(scores) > best - _GAIN:
            break
        scales, best = choices[int(np.argmin(scores))], min(scores)
    return scales


def _doubled(scales: Scales, name: str) -> Iterator[Scales]:
    if (excess := scales.own_excess.get(name, scales.excess)) < _MOST_EXCESS:
        yield replace(scales, own_excess={**scales.own_excess, name: 2 * excess})
    if (curvature := scales.own_curvature.get(name, scales.curvature)) < _MOST_CURVATURE:
        yield replace(scales, own_curvature={**scales.own_curvature, name: 2 * curvature})
