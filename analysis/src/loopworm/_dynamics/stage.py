"""τ_int and z for one group."""

from collections.abc import Sequence
from functools import partial

from loopworm._analysis import Analysis
from loopworm._dynamics import relaxation
from loopworm._fitting.options import Options
from loopworm._fitting.scan import FitScan
from loopworm._input.results import Series
from loopworm._point import Group
from loopworm._published import COMPARED
from loopworm._scaling.stage import attempt
from loopworm._warnings import Rank


def fit_dynamics(
    analysis: Analysis, same_model: list[Analysis], series: Sequence[Series], options: Options
) -> None:
    assert analysis.lattice
    own = [one for one in series if Group.of(one) == analysis.group]
    analysis.relaxations = relaxation.relaxations(
        own, partial(analysis.warn, "dynamics", Rank.NOTE)
    )
    for name in dict.fromkeys(one.observable for one in analysis.relaxations):
        found = [one for one in analysis.relaxations if one.observable == name]
        scan, known = (
            FitScan(name, relaxation.as_measurements([])),
            _best_known(analysis, same_model),
        )
        analysis.times.append(scan)
        with attempt(analysis, f"z of {name}", Rank.NOTE, scan):
            warn = partial(analysis.warn, f"z of {name}", Rank.NOTE)
            scan.data = relaxation.as_measurements(
                relaxation.critical_relaxations(found, known, warn)
            )
            relaxation.fit_z(scan, found[0].unit, analysis.lattice.dimension, known, options, warn)


def _best_known(analysis: Analysis, same_model: list[Analysis]) -> relaxation.Known:
    """The most precise x_c, y_t and y_h, fitted here or published."""
    known = {}
    for name in ("x_c", "y_t", "y_h"):
        fitted = filter(None, (other.get(name) for other in same_model))
        published = (one for one in analysis.published(name) if one.source in COMPARED)
        offers = [(one.value, one.error) for one in published]
        if offers := offers + [(row.value, row.error) for row in fitted]:
            known[name] = min(offers, key=lambda offer: offer[1])
    return known
