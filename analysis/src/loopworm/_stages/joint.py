"""The joint fit of one model: all its observables at once."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from loopworm._analysis import JOINT, Analysis
from loopworm._errors import NoResult, guarded
from loopworm._fitting.bracket import Bracket, bracket
from loopworm._fitting.points import Points
from loopworm._fitting.problem import Problem, TooLittle
from loopworm._fitting.procedure import solve
from loopworm._fitting.result import Fit, Result
from loopworm._fitting.rows import Remarks, describe_points, joint_observables
from loopworm._fitting.settings import MIN_SIZES, Options, Settings
from loopworm._fitting.variants import Misfit
from loopworm._warnings import Rank, RankedWarn


@dataclass(frozen=True)
class Job:
    """An analysis with the data that its fits may use."""

    analysis: Analysis
    points: Points
    dimension: int
    settings: Settings
    options: Options

    def problem(self, points: Points) -> Problem:
        return Problem([points], self.dimension, self.settings, self.options)


def fit_jointly(job: Job) -> None:
    """Fills in `dimensionless` and `bracket`, and `joint` or a warning."""
    analysis, warn = job.analysis, partial(job.analysis.warn, JOINT)
    if not (names := joint_observables(job.points, job.dimension, job.options)):
        return
    points = job.points.only(names)
    # A reader knows R best, so figures show it first.
    analysis.dimensionless = sorted(points.ratios, key=lambda name: name not in ("R", "Qb"))
    try:
        with guarded():
            analysis.bracket = bracket(points, job.settings)
            analysis.joint = _without_a_contradiction(job, points, warn)
    except Misfit as reason:
        analysis.misfit = reason.fit
        warn(Rank.NO_RESULT, f"no result: {reason}")
    except NoResult as reason:
        warn(Rank.NO_RESULT, f"no result: {_explained(reason, analysis.bracket, points)}")


def _without_a_contradiction(job: Job, points: Points, warn: RankedWarn) -> Result:
    """If all observables together do not fit, the one that misses most is left out."""
    try:
        return solve(job.problem(points))[0]
    except Misfit as misfit:
        worst = _worst_observable(misfit.fit)
        rest = points.only([name for name in points.observables if name != worst])
        if not (rest.ratios and rest.observables[0] in rest.ratios):
            raise
        try:
            (result,) = solve(job.problem(rest))
        except NoResult:
            raise misfit from None
        if min(result.fit.p_value, result.table.p_value) < job.settings.least_p:
            raise
    warn(Rank.DOUBT, f"{worst} contradicts the other observables and is left out; add larger sizes")
    return result


def _worst_observable(fit: Fit) -> str:
    table = fit.table
    owner = np.array([quantity.observable for quantity in table.quantities])[table.index]
    across = {name: np.mean(fit.pulls[owner == name] ** 2) for name in table.misses}
    return max(across, key=lambda name: max(across[name], table.misses[name]))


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


def remark_on_rows(job: Job, remarks: Remarks) -> None:
    """The far points of a search are often flagged, and would not have been fitted anyway."""
    analysis, results, joint = job.analysis, job.analysis.results, job.analysis.joint
    chosen = joint_observables(job.points, job.dimension, job.options)
    # xi_L is flagged or missing near its pole as a matter of course, and then not needed.
    needed = job.points.only([name for name in chosen if name != "xi_L"]).rows
    for (name, remark), rows in remarks.items():
        x, L = results["x"][rows], results["L"][rows]
        is_near = not joint or np.any(np.abs(joint.table.frame.s(x, L)) <= joint.table.window)
        rank = Rank.NOTE if is_near and (name in needed or not chosen) else Rank.DETAIL
        analysis.warn(name, rank, f"{remark} ({describe_points(L)})")


def remark_on_fit(job: Job) -> None:
    if (joint := job.analysis.joint) is None:
        return
    warn, fit, table = partial(job.analysis.warn, JOINT), joint.fit, joint.table
    fate = "is kept, as asked" if joint.keeps_outliers else "is left out"
    for name, x, L, distance in joint.outliers:
        place = f"{name or 'the whole point'} at x = {x:.12g}, L = {L}"
        message = f"is an outlier by {distance:.1f} error bars and {fate}"
        warn(Rank.DOUBT, f"{place} {message}; check it with more replicas")
    for stage, one in (("within the sizes", table), ("across the sizes", fit)):
        if one.p_value < job.settings.least_p:
            quality = f"χ²/dof = {one.chi2:.1f}/{one.dof:.1f}, p = {one.p_value:.1g}"
            factor = math.sqrt(one.chi2 / max(one.dof, 1))
            warn(Rank.DOUBT, f"poor χ² {stage} ({quality}); errors are multiplied by {factor:.2f}")
    for name in ("x_c", "y_t", "y_h", "y_l"):
        for source in ("L_min", "window") if name in joint.budget else ():
            if joint.budget[name][source] > 2 * fit.error(name):
                advice = "run closer to x_c" if source == "window" else "add larger sizes"
                warn(Rank.DOUBT, f"{name} depends on the {source}, which sets its error; {advice}")
    if not joint.fixes_exponents:
        warn(Rank.DOUBT, "the data are too thin for y_t and the other exponents; run next.toml")
    _remark_on_data(job, joint, warn)


def _remark_on_data(job: Job, joint: Result, warn: RankedWarn) -> None:
    table, first = joint.table, joint.variants[0]
    if first.status != "chosen":
        warn(Rank.NOTE, f"L_min is {joint.sizes[0]}: with L = {first.L_min}, {first.status}")
    if table.window < job.settings.windows[0] and job.options.max_distance is None:
        warn(Rank.NOTE, f"χ² is poor until the window in x is narrowed to |s| ≤ {table.window:g}")
    for k, name in enumerate(table.points.observables):
        if table.points.present[:, 2 * k : 2 * k + 2].sum() == table.points.sizes_of(name):
            message = "does not show its dependence on x, which widens the errors; run a second x"
            warn(Rank.NOTE, f"{name} {message}")
    if len(joint.sizes) <= MIN_SIZES + 1:
        message = (
            "too few sizes to test the corrections to scaling; the errors rest on their priors"
        )
        warn(Rank.DOUBT, message)
    if not table.data.complete:
        warn(
            Rank.NOTE,
            "correlations are missing, as in any CSV, so the errors allow for the worst; the "
            "merged HDF5 file gives smaller ones",
        )
    if not table.points.present[:, 1::2].any():
        warn(Rank.NOTE, "there are no slopes, so y_t rests on the differences between values of x")
    points = job.points.only(joint.observables)
    far = (np.abs(table.frame.s(points.x, points.L)) > table.window) & (joint.sizes[0] <= points.L)
    if far.any():
        distance = table.window * table.frame.distance
        where = f"|x - x_c|·L^y_t > {distance:.2g}"
        warn(
            Rank.NOTE,
            f"left out as too far from x_c, at {where} ({describe_points(points.L[far])})",
        )
    known = {*joint.fit.values, *(name.partition("#")[0] for name in joint.fit.solution.priors)}
    if idle := [
        name for name in job.options.priors if name not in {*known, *job.settings.amplitudes}
    ]:
        warn(Rank.DOUBT, f"the fit has no parameter {', '.join(idle)}, so that prior is not used")


def cleaned(job: Job) -> Job:
    """Without the joint fit's outliers, which a single observable might not see."""
    joint, points = job.analysis.joint, job.points
    for outlier in joint.outliers if joint and not joint.keeps_outliers else ():
        points = points.without_result(*outlier[:3])
    return replace(job, points=points)
