"""τ_int and z for one group."""

from collections.abc import Sequence
from functools import partial

from loopworm._analysis import Analysis
from loopworm._dynamics import relaxation
from loopworm._dynamics.exponent import fit_z, measurements
from loopworm._errors import NoResult, guarded
from loopworm._fitting.result import Check
from loopworm._input.results import Series
from loopworm._point import Group
from loopworm._published import COMPARED
from loopworm._stages.joint import Job
from loopworm._warnings import Rank


def fit_dynamics(job: Job, same_model: list[Analysis], series: Sequence[Series]) -> None:
    analysis = job.analysis
    own = [one for one in series if Group.of(one) == analysis.group]
    analysis.relaxations = relaxation.relaxations(
        own, partial(analysis.warn, "dynamics", Rank.NOTE), job.settings.times
    )
    for name in dict.fromkeys(one.observable for one in analysis.relaxations):
        found = [one for one in analysis.relaxations if one.observable == name]
        known, warn = (
            _best_known(analysis, same_model),
            partial(analysis.warn, f"z of {name}", Rank.NOTE),
        )
        try:
            with guarded():
                chains = relaxation.critical_relaxations(found, known, warn, job.settings.times)
                chains = [one for one in chains if min(job.options.L_min, default=0) <= one.L]
                sweep = relaxation.updates_per_sweep(found[0].unit, job.dimension, known)
                check = fit_z(chains, sweep, job.settings)
        except NoResult as reason:
            check = Check(name, measurements(found))
            warn(f"no result: {reason}")
        analysis.times.append(check)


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
