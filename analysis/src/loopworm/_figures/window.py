"""Where the transition is, by where the large sizes were run. It needs no fit."""

import numpy as np

from loopworm._input.columns import Floats, Mask
from loopworm._input.results import Results
from loopworm._point import Group, points_in

#: A campaign's range of x shrinks as L^-y_t, with y_t at most that of the walks. One that shrinks
#: `_MARGIN` times more than that was a search at the small sizes.
_LARGEST_Y_T, _MARGIN = 1.7, 3
_FEWEST_X = 3


def near_transition(rows: Results, among: Results) -> Mask:
    """Which `rows` lie in the critical window of their model, as all its points `among` show it."""
    points, groups = set(points_in(among)), [Group.of(point) for point in points_in(rows)]
    near = np.ones(len(groups), dtype=bool)
    for group in set(groups):
        x, L = np.array([(one.x, one.L) for one in points if Group.of(one) == group]).T
        own = np.array([one == group for one in groups])
        low, high = _window(x, L)
        near[own] = (low <= rows["x"][own]) & (rows["x"][own] <= high)
    return near if near.any() else ~near


def _window(x: Floats, L: Floats) -> tuple[float, float]:
    for size in np.unique(L)[1:]:
        large = np.unique(x[size <= L])
        shrunk = np.ptp(np.log(x)) / (size / L.min()) ** _LARGEST_Y_T
        if len(large) >= _FEWEST_X and _MARGIN * np.ptp(np.log(large)) < shrunk:
            # The size below needs some points too, or no curves would cross.
            below = x[L[size > L].max() == L]
            nearest = below[np.argsort(np.abs(below - np.median(large)))[:_FEWEST_X]]
            return min(large[0], nearest.min()), max(large[-1], nearest.max())
    return x.min(), x.max()
