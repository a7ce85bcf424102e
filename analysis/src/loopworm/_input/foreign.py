"""Tables that loopworm did not write: what they may leave out, and what cannot be done for them."""

from collections.abc import Sequence

import numpy as np

from loopworm._input.columns import Floats
from loopworm._input.descriptions import ENGINES, FROZEN, RATIOS
from loopworm._input.results import Results
from loopworm._point import UNKNOWN
from loopworm._text import printable

_WHAT_A_RATIO_IS = (
    "x_c needs a ratio whose curves for different L cross there, such as a Binder ratio, a "
    "wrapping probability or xi/L"
)
_SIGNIFICANT = 3


def is_foreign(results: Results) -> bool:
    """Whether no engine of ours wrote these rows, so that no campaign can add to them."""
    return results.descriptions == FROZEN and not set(results["algorithm"]) <= ENGINES


def is_another_model(results: Results) -> bool:
    """Another program may have simulated our model, but then it measures our ratios."""
    is_unnamed = UNKNOWN in results["algorithm"]
    return is_foreign(results) and (is_unnamed or RATIOS.isdisjoint(results["observable"]))


def assumed_n(results: Results) -> str:
    if not is_another_model(results):
        return ""
    return (
        f"the corrections to scaling are taken to be those of the O(n) model at n = "
        f"{results['n'][0]:.12g}; if yours differ, give them with --correction-exponents"
    )


def why_no_ratio(results: Results, named: Sequence[str]) -> str:
    """Why a table of the user's has nothing that fixes x_c, or "". `named` are its ratios."""
    present = dict.fromkeys(results["observable"])
    if not (is_foreign(results) and RATIOS.isdisjoint(present)):
        return ""
    if not (ratios := [name for name in named if name in present]):
        return (
            f"{_WHAT_A_RATIO_IS}. If one of {printable(', '.join(present))} is such a ratio, name "
            "it with --dimensionless. A power law, such as an order parameter, cannot serve"
        )
    if all(_steepens_without_crossing(results.select(observable=name)) for name in ratios):
        return (
            f"the curves of {printable(', '.join(ratios))} pass their steepest point without "
            f"crossing, as those of an order parameter or a susceptibility do. {_WHAT_A_RATIO_IS}. "
            "If it is one, scan a wider range"
        )
    return ""


def _steepens_without_crossing(rows: Results) -> bool:
    """Whether the largest size is steepest inside the scan, and on one side of the smallest."""
    rows = rows.select(np.isfinite(rows["mean"] * rows["error"]))
    if len(set(rows["L"])) < 2:
        return False
    small, large = (_curve(rows.select(L=L)) for L in (rows["L"].min(), rows["L"].max()))
    x, mean, error = large[:, (large[0] >= small[0, 0]) & (large[0] <= small[0, -1])]
    if len(x) < 4:
        return False
    slope, noise = np.abs(np.diff(mean)) / np.diff(x), np.hypot(error[1:], error[:-1]) / np.diff(x)
    steepest = int(np.argmax(slope))
    flatter = slope[steepest] - slope > _SIGNIFICANT * np.hypot(noise, noise[steepest])
    other, other_error = (np.interp(x, small[0], column) for column in small[1:])
    gap = (mean - other) / np.hypot(error, other_error)
    crosses = gap.min() < -_SIGNIFICANT and gap.max() > _SIGNIFICANT
    is_apart = np.abs(gap[steepest : steepest + 2]).min() > _SIGNIFICANT
    return bool(flatter[:steepest].any() and flatter[steepest:].any() and is_apart and not crosses)


def _curve(rows: Results) -> Floats:
    return np.array([rows[name] for name in ("x", "mean", "error")])[:, np.argsort(rows["x"])]
