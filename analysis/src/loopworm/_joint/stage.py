"""Chooses the observables of one group for the joint fit, and explains a failure."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from loopworm._analysis import JOINT, Analysis, guarded
from loopworm._errors import NoResult
from loopworm._fitting.measurements import Measurements
from loopworm._fitting.options import Options
from loopworm._input.descriptions import DIMENSIONLESS
from loopworm._joint.ansatz import POWERS
from loopworm._joint.bracket import Bracket, bracket
from loopworm._joint.fit import Misfit, fit_jointly
from loopworm._joint.locate import TooLittle
from loopworm._joint.points import Points, points_of
from loopworm._joint.priors import correction_priors
from loopworm._joint.window import Problem
from loopworm._text import listed
from loopworm._warnings import Rank

#: Among observables that scale alike: the sharpest, or the one with the least background, first.
_PREFERRED = ("R", "Qb", "W2", "Wopen", "xi_L", "Ql", "chi", "T", "Lp", "L1", "L2")
_MIN_LOOPS = 5


def scaling_observables(analysis: Analysis, options: Options) -> dict[str, str]:
    """Those of the group that a fit can use, with their scaling, in order of preference."""
    # The elements of an array repeat their sum, as the windings by axis repeat W2.
    described = analysis.results.descriptions.scaling
    described = {name: kind for name, kind in described.items() if "[" not in name}
    scaling = {**described, **dict.fromkeys(options.dimensionless, DIMENSIONLESS)}
    present = dict.fromkeys(analysis.results["observable"])
    names = dict.fromkeys(name for name in (*_PREFERRED, *present) if name in present)
    return {name: scaling[name] for name in names if scaling.get(name) in (DIMENSIONLESS, *POWERS)}


def joint_observables(scaling: Mapping[str, str], usable: Mapping[str, Measurements]) -> list[str]:
    """All that are dimensionless, and for each exponent the first with the most sizes."""
    names = [name for name, kind in scaling.items() if kind == DIMENSIONLESS]
    if "Wopen" in names and len(usable["Wopen"].sizes) >= len(
        usable.get("Ql", usable["Wopen"]).sizes
    ):
        # Beside Wopen, Ql adds nothing but the large corrections that short loops give its slope.
        names = [name for name in names if name != "Ql"]
    for exponent in ("y_h", "y_l") if names else ():
        rivals = [name for name, kind in scaling.items() if exponent in POWERS.get(kind, ())]
        names += sorted(rivals, key=lambda name: -len(usable[name].sizes))[:1]
    return names


def run_joint_fit(
    analysis: Analysis,
    scaling: Mapping[str, str],
    usable: Mapping[str, Measurements],
    options: Options,
) -> None:
    """`usable` holds the observables to fit. Fills in `bracket`, and `joint` or a warning."""
    assert analysis.lattice
    dimension, warn = analysis.lattice.dimension, partial(analysis.warn, JOINT)
    points = _with_enough_loops(points_of(analysis.results, analysis.group, usable), analysis)
    problem = Problem(
        scaling, dimension, correction_priors(dimension, analysis.n, options), options
    )
    analysis.dimensionless = [name for name in usable if scaling[name] == DIMENSIONLESS]
    try:
        with guarded():
            analysis.bracket = bracket(points, analysis.dimensionless)
            analysis.joint = fit_jointly(points, problem, analysis.bracket, warn)
    except Misfit as reason:
        analysis.misfit = reason.solution
        warn(Rank.NO_RESULT, f"no result: {reason}")
    except NoResult as reason:
        warn(Rank.NO_RESULT, f"no result: {_explained(reason, analysis.bracket, points)}")


def _with_enough_loops(points: Points, analysis: Analysis) -> Points:
    """A torus holds no loop with a chance near exp(-Nl), which is no power of L."""
    loops = analysis.results.select(observable="Nl")
    sparse = [
        L
        for L in points.sizes
        if np.any(loops["L"] == L) and np.mean(loops["mean"][loops["L"] == L] < _MIN_LOOPS) > 0.5
    ]
    names = [name for name in points.observables[1:] if name in ("Ql", "L1")]
    if sparse and names:
        message = f"not in the joint fit at L = {listed(sparse)}, where there often is no loop"
        analysis.warn(", ".join(names), Rank.DETAIL, message)
    rows = np.repeat(np.isin(points.observables, names), 2)
    return points.without(np.outer(np.isin(points.L, sparse), rows))


def _explained(reason: NoResult, near: Bracket, points: Points) -> str:
    low, high = near
    if low and high:
        return f"{reason}. The curves cross between x = {low:.12g} and {high:.12g}; run next.toml"
    if isinstance(reason, TooLittle):
        return str(reason)
    if high and np.sum(np.unique(points.x) < high) <= 1:
        return f"the data lie above the transition. Go to smaller x than {high:.12g}; run next.toml"
    if low:
        return (
            f"no transition that these observables can locate, for x from {points.x.min():.12g} to "
            f"{points.x.max():.12g}: {reason}. The curves never cross, and x = {low:.12g} is below "
            "any transition. If there is one, go to larger x; run next.toml"
        )
    return str(reason)
