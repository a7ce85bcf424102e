"""The next campaign of one group: where its time helps most, or where to look for x_c."""

from dataclasses import dataclass, replace

import numpy as np

from loopworm._analysis import Analysis
from loopworm._input.descriptions import Lattice
from loopworm._model import LOOP
from loopworm._planning.allocation import FOR_X_C, Choices, allocated
from loopworm._planning.forecast import Forecast
from loopworm._planning.information import Information
from loopworm._text import core_time

#: The new run costs this many times the old, which should about halve the errors.
_BUDGET_FACTOR = 3
#: A point with fewer samples would be mostly burn-in.
_FEWEST_SAMPLES = 4000
_SEARCH_SAMPLES, _SEARCH_SIZES, _SEARCH_POINTS = 5e4, 4, 9
#: Beyond the x already tried: near steps in case the transition is close, and far ones if not.
_STRIDES = np.exp(0.004 * 2.0 ** np.arange(8))


@dataclass(frozen=True)
class Scan:
    L: int
    x: tuple[float, ...]
    #: For each x, all replicas together.
    samples: float


def design(analysis: Analysis) -> tuple[list[Scan], str]:
    """The scans, and a sentence on what they are for."""
    assert analysis.lattice
    if forecast := analysis.forecast():
        scans, note = _refine(analysis, analysis.lattice, forecast)
    else:
        scans, note = _search(analysis, analysis.lattice)
    cell = analysis.lattice.cell
    if analysis.group.model == LOOP and cell and not cell.has_equal_couplings:  # They need x < 1.
        scans = [replace(scan, x=tuple(x for x in scan.x if x < 0.9995)) for scan in scans]
    return [scan for scan in scans if scan.x], note


def _refine(analysis: Analysis, lattice: Lattice, forecast: Forecast) -> tuple[list[Scan], str]:
    joint = analysis.joint
    assert joint
    x_c, largest = joint.estimates["x_c"], joint.sizes[-1]
    sizes = sorted({lattice.nearest_L(L) for L in (*joint.sizes, 1.5 * largest, 2 * largest)})
    budget = _BUDGET_FACTOR * forecast.core_seconds
    choices = Choices(sizes, {}, lambda _, L: _FEWEST_SAMPLES * forecast.seconds_per_sample(L))
    plan = allocated(Information([joint]), [choices], budget, FOR_X_C)
    planned = sorted((int(L), x, seconds) for (x, L, _), seconds in plan.items())
    scans = [Scan(L, (x,), seconds / forecast.seconds_per_sample(L)) for L, x, seconds in planned]
    error = forecast.errors((x, L, seconds) for L, x, seconds in planned)["x_c"]
    return scans, (
        f"x_c = {x_c}. About {core_time(budget)}, {_BUDGET_FACTOR} times the cost of the fitted "
        f"points, should bring its error down to {error:.1e}."
    )


def _search(analysis: Analysis, lattice: Lattice) -> tuple[list[Scan], str]:
    (low, high), tried = analysis.bracket, analysis.results["x"]
    sizes = sorted({lattice.nearest_L(L) for L in analysis.results["L"]})
    for _ in range(_SEARCH_SIZES - len(sizes)):
        sizes.append(lattice.nearest_L(max(1.4 * sizes[-1], sizes[-1] + lattice.step_of_L)))
    sizes = sorted(set(sizes))
    # The ends of the range in which the data leave the transition open.
    first, last = low or tried.min(), high or tried.max()
    x = list(np.linspace(first, last, _SEARCH_POINTS + 2)[1:-1]) if first < last else []
    if low and high:
        sizes, aim = sizes[: 2 * _SEARCH_SIZES], "between the x that bracket the crossing"
    else:
        strides = _STRIDES if low or high else _STRIDES[::2]
        x = [*(() if low else first / strides[::-1]), *x[::2], *(() if high else last * strides)]
        sizes = sizes[:_SEARCH_SIZES]
        aim = "at larger x" if low else "at smaller x" if high else "on both sides of the x tried"
    scans = [Scan(L, tuple(x), _SEARCH_SAMPLES) for L in sizes]
    return scans, f"There is no fit yet, so this looks {aim}."
