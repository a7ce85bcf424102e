"""Finds the window around x_c, and refuses one that the data contradict."""

import numpy as np

from loopworm._errors import NoResult
from loopworm._fitting.scan import MIN_SIZES
from loopworm._input.descriptions import DIMENSIONLESS
from loopworm._joint.bracket import Bracket, bracket, first_guess, span
from loopworm._joint.outliers import MAX_OUTLIERS, without
from loopworm._joint.points import Points
from loopworm._joint.window import Problem, Window, find_window
from loopworm._warnings import Rank, RankedWarn

_MAX_SPAN = 3.5
#: At x_c, and at any point. Nearer to its pole, no series in x follows xi_L.
_LARGEST_CRITICAL_XI, _LARGEST_XI = 0.8, 1.0


class TooLittle(NoResult):
    """No choice of x would have been enough."""


def locate(
    points: Points, problem: Problem, near: Bracket, warn: RankedWarn
) -> tuple[Points, Window]:
    """xi_L = √(1/c - 1)/2π has a pole at c = 0, which in the plane lies inside the window."""
    others = [name for name in points.observables if name != "xi_L"]
    if "xi_L" in points.observables[1:]:
        window = _window(points.only(others), problem, near)
        inside = points.where(window.holds(points))
        xi, slope = (inside.mean[:, inside.rows.index(row)] for row in ("xi_L", "dxi_L_dx"))
        # The chains may all have run on one side of x_c.
        critical = xi + np.nan_to_num(slope) * (window.values["x_c"] - inside.x)
        if np.mean(critical < _LARGEST_CRITICAL_XI) < 0.5:
            warn(Rank.DETAIL, "xi_L is left out, since at x_c it is missing or close to its pole")
            return points.only(others), window
        if np.any(xi > _LARGEST_XI):
            warn(Rank.DETAIL, f"xi_L is left out where it exceeds {_LARGEST_XI:g}, near its pole")
        near_pole = points.mean[:, points.rows.index("xi_L")] > _LARGEST_XI
        points = points.without(np.outer(near_pole, np.isin(points.rows, ("xi_L", "dxi_L_dx"))))
    return points, _window(points, problem, near)


def _window(points: Points, problem: Problem, near: Bracket) -> Window:
    names = [name for name in points.observables if problem.scaling[name] == DIMENSIONLESS]
    most = max(points.sizes_of(name) for name in names)
    if most < MIN_SIZES:
        raise TooLittle(f"too few sizes ({most} usable); run at least {MIN_SIZES}, and better 6")
    if len(points) == len(points.sizes) and not points.present[:, 1::2].any():
        raise TooLittle("nothing shows a dependence on x; give the slopes, or two x for each size")
    reasons = []
    for name in names[:3]:
        try:
            window = find_window(
                points, problem, first_guess(points, name, near, problem.dimension)
            )
        except NoResult as reason:
            reasons.append(reason)
            continue
        inside = without(points.where(window.holds(points)), list(window.gross[:MAX_OUTLIERS]))
        # An observable must not stray further across the window than s does.
        narrow = span(inside, name) < _MAX_SPAN * max(window.bound, 1)
        certain = bracket(without(points, list(window.gross)), names, certain=True)
        if narrow and certain.holds(window.values["x_c"]):
            return window
        reasons.append(NoResult("the data are too far from x_c"))
    raise reasons[0]
