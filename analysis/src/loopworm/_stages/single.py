"""The cross-checks: the same fit, of one ratio, or of one power law beside a ratio."""

import math
from collections.abc import Sequence
from itertools import combinations

from loopworm._analysis import Analysis
from loopworm._errors import NoResult, guarded
from loopworm._fitting.points import Points
from loopworm._fitting.procedure import solve
from loopworm._fitting.release_0_2 import Measurements
from loopworm._fitting.result import Check
from loopworm._fitting.settings import POWERS
from loopworm._fitting.table import level_name
from loopworm._stages.joint import Job
from loopworm._warnings import Rank

#: The paper's observables.
_RATIOS, _POWER_LAWS = ("R", "Qb", "Ql"), ("chi", "T", "L2")
#: The ratios of one model should agree on x_c within this many combined error bars.
_AGREEMENT = 3.0


def _rank(analysis: Analysis) -> Rank:
    return Rank.DETAIL if analysis.joint else Rank.NOTE


def _check(job: Job, points: Points, names: Sequence[str]) -> Check:
    """Of the last observable. Raises `NoResult`."""
    observable = points.observables[-1]
    with guarded():
        (result,) = solve(job.problem(points))
    if observable not in result.observables:
        raise NoResult("too few of its sizes lie near x_c")
    if not result.fixes_exponents:
        raise NoResult("the data are too thin for y_t")
    budget = {name: result.budget[name] for name in names}
    return Check(observable, Measurements.of(points), result.fit, result.variants, budget, result)


def _failed(job: Job, name: str) -> Check:
    return Check(name, Measurements.of(job.points.only([name])))


def fit_ratios(job: Job) -> None:
    analysis = job.analysis
    for name in (name for name in _RATIOS if name in job.points.scaling):
        source, level = analysis.critical, level_name(name)
        try:
            check = _check(job, job.points.only([name]), ("x_c", "y_t", level))
        except NoResult as reason:
            check, remark = _failed(job, name), f"no result: {reason}"
            if source:  # It may be too flat to fix x_c, as Ql is at large n.
                try:
                    check = _check(job, job.points.only([source.observable, name]), (level,))
                    remark = f"x_c and y_t are those of {source.observable}. Left free: {reason}"
                except NoResult:
                    pass
            analysis.warn(name, _rank(analysis), remark)
        analysis.ratios.append(check)

    fitted = [check for check in analysis.ratios if "x_c" in check.estimates]
    for first, other in combinations(fitted, 2):
        one, two = first.estimates["x_c"], other.estimates["x_c"]
        gap, error = abs(one.value - two.value), math.hypot(one.total, two.total)
        if gap > _AGREEMENT * error:
            message = f"their x_c differ by {gap / error:.1f} error bars; add larger sizes"
            analysis.warn(f"{first.observable}, {other.observable}", Rank.DOUBT, message)


def fit_power_laws(job: Job, same_model: Sequence[Job]) -> None:
    """Another algorithm's ratio serves where this one measures none."""
    analysis = job.analysis
    source = next((other for other in (job, *same_model) if other.analysis.critical), job)
    for name in (name for name in _POWER_LAWS if job.points.scaling.get(name) in POWERS):
        try:
            if (ratio := source.analysis.critical) is None:
                raise NoResult("x_c and y_t are needed first, from R, Ql or Qb")
            if source is job:
                points = job.points.only([ratio.observable, name])
            else:
                points = source.points.only([ratio.observable]).beside(job.points.only([name]))
                message = (
                    f"x_c and y_t are those of the algorithm {source.analysis.group.algorithm}"
                )
                analysis.warn(name, _rank(analysis), message)
            check = _check(job, points, POWERS[job.points.scaling[name]][:1])
        except NoResult as reason:
            check = _failed(job, name)
            analysis.warn(name, _rank(analysis), f"no result: {reason}")
        analysis.power_laws.append(check)
