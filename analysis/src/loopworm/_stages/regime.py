"""Whether the fitted sizes show the transition of the infinite lattice, and a continuous one."""

import numpy as np

from loopworm._analysis import Analysis
from loopworm._input.columns import Floats
from loopworm._input.results import Results
from loopworm._model import split_aspect

#: By dimension: the range of each exponent over all n.
_POSSIBLE = {
    2: {"y_t": (0.0, 4 / 3), "y_h": (1.86, 1.9)},
    3: {"y_t": (1.0, 1.71), "y_h": (2.47, 2.5)},
}
_ERRORS = 4
#: With fewer windings along an axis, beside the most along any, the tori do not feel that axis.
FEWEST_WINDINGS = 0.01


def windings_by_axis(results: Results, x: float, L: int) -> Floats | None:
    """Upper bounds on ⟨w_k²⟩ over the largest, or None if too few loops wind to tell."""
    own = results.select(observable="W2_axis", x=x, L=L)
    mean, error = np.nan_to_num(own["mean"]), np.nan_to_num(own["error"])
    if not len(mean) or mean.max() <= 5 * error[np.argmax(mean)]:
        return None
    return np.asarray((mean + error) / (mean + error).max())


def unfelt_axis(results: Results, x: float, L: int) -> str:
    """Of one model on one torus: a sentence on the axis without windings, if there is one."""
    if (windings := windings_by_axis(results, x, L)) is None:
        return ""
    aspect = split_aspect(results["lattice"][0])[1] or (1,) * len(windings)
    weak, strong = int(np.argmin(windings)), int(np.argmax(windings))
    # A torus that is longer along an axis has few windings along it by design.
    if windings[weak] >= FEWEST_WINDINGS or aspect[weak] > aspect[strong]:
        return ""
    return (
        f"at L = {L} hardly any loop winds along vector {weak + 1}, so these tori act as separate "
        "layers or chains, and do not show the transition of the whole lattice"
    )


def objection(analysis: Analysis) -> str:
    """Why the joint fit describes a crossover or a first-order transition; or nothing."""
    joint, lattice = analysis.joint, analysis.lattice
    if not (joint and lattice and analysis.comparable):
        return ""
    points, L = joint.points, joint.sizes[-1]
    x = points.x[np.argmax(points.core_seconds * np.equal(points.L, L))]
    if reason := unfelt_axis(analysis.results, x, L):
        return reason
    for name, (lowest, highest) in _POSSIBLE[lattice.dimension].items():
        found = joint.estimates.get(name)
        if found and max(lowest - found.value, found.value - highest) > _ERRORS * found.total:
            return (
                f"up to L = {L} the fit gives {name} = {found}, but every continuous O(n) "
                f"transition has {lowest:.3g} to {highest:.3g}. These sizes show a crossover, or a "
                "transition of another kind"
            )
    return ""
