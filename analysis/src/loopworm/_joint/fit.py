"""The joint fit from beginning to end: the window, outliers, the average, and its checks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from loopworm._errors import NoResult
from loopworm._estimate import Estimate
from loopworm._fitting.measurements import describe_points
from loopworm._fitting.scan import MIN_SIZES
from loopworm._input.columns import Floats
from loopworm._input.descriptions import DIMENSIONLESS
from loopworm._joint.average import Average, JointVariant, average, cutoffs, fullest_fit, reported
from loopworm._joint.bracket import Bracket
from loopworm._joint.locate import locate
from loopworm._joint.outliers import MAX_OUTLIERS, Outlier, without, worst_outlier
from loopworm._joint.points import Points, weigh
from loopworm._joint.solver import Solution, solve, widening
from loopworm._joint.window import Problem, Window
from loopworm._warnings import Rank, RankedWarn

#: Below this p the errors are widened. Below the second, a narrower window or fewer observables
#: are tried, and a fit that stays there with χ²/dof above the third gives no number.
_ACCEPTABLE_P, _TOLERABLE_P, _TOLERABLE_CHI2 = 0.01, 1e-4, 2.0
#: With fewer, a good χ² may only mean that little is left to object.
_CONVINCING_DOF = 10
#: Halving the window may move a result by this many errors of the difference.
_STABLE = 3.0
#: While the error of y_t is smaller, the fit is as good as linear.
_LINEAR_ERROR = 0.03
#: With a larger relative error of y_t, corrections to scaling may hide in it. Only x_c is given.
_VAGUE = 0.15


class Misfit(NoResult):
    """The transition is in view, but the ansatz does not describe the data."""

    def __init__(self, message: str, solution: Solution) -> None:
        super().__init__(message)
        self.solution = solution


@dataclass(frozen=True)
class JointFit:
    """The diagnostics of a joint fit. χ², dof, p and the curves are those of its weightiest fit."""

    problem: Problem
    window: Window
    average: Average
    estimates: dict[str, Estimate]
    outliers: list[Outlier]

    @property
    def variants(self) -> list[JointVariant]:
        return self.average.variants

    @property
    def solution(self) -> Solution:
        return self.average.best.solution

    @property
    def observables(self) -> tuple[str, ...]:
        return self.solution.data.points.observables

    @property
    def sizes(self) -> list[int]:
        return self.solution.data.points.sizes

    @property
    def keeps_outliers(self) -> bool:
        return bool(self.outliers) and self.problem.options.keep_outliers

    @property
    def fixes_exponents(self) -> bool:
        y_t = self.estimates["y_t"]
        return y_t.total < _VAGUE * y_t.value

    def half_width(self, L: float) -> float:
        """How far from x_c a point of this size may lie and still enter the fit."""
        return replace(self.window, values=self.solution.values).half_width(L)

    def curve(
        self, observable: str, x: Floats | float, L: Floats | float, corrections: bool = True
    ) -> Floats:
        """The fitted observable, or slope such as `dR_dx`. It does not hold far beyond the data."""
        solution = self.solution
        xs, sizes = np.broadcast_arrays(np.atleast_1d(x), np.atleast_1d(L))
        ansatz, parameters = solution.ansatz, solution.parameters.copy()
        if not corrections:
            leading = [not (term.analytic or term.correction) for term in ansatz.terms]
            parameters[len(ansatz.priors) :] *= leading
        row = solution.data.points.rows.index(observable)
        return ansatz.model(parameters, xs.astype(float), sizes.astype(float))[0][:, row]

    def at_critical_point(self, observable: str) -> tuple[Floats, Floats, Floats]:
        """L, mean and error: the data of each size, carried to x_c along the fit and averaged."""
        points = self.average.data.points
        row = points.rows.index(observable)
        points = points.where(points.present[:, row])
        moved = points.mean[:, row] - self.curve(observable, points.x, points.L)
        moved += self.curve(observable, self.solution.values["x_c"], points.L)
        sizes = np.array(points.sizes, dtype=float)
        weights = np.equal.outer(sizes, points.L) / points.error[:, row] ** 2
        return sizes, weights @ moved / weights.sum(axis=1), weights.sum(axis=1) ** -0.5


def fit_jointly(points: Points, problem: Problem, near: Bracket, warn: RankedWarn) -> JointFit:
    """`points` has the preferred dimensionless observable first. Raises `NoResult`."""
    admitted = points.where(np.greater_equal(points.L, min(problem.options.L_min, default=0)))
    admitted, window = locate(admitted, problem, near, warn)
    closest, remark = None, ""
    for trial_window, kept, trial_remark in _attempts(admitted, problem, window):
        try:
            trial = _fit_window(kept, problem, trial_window)
        except NoResult:
            if closest is None:
                raise
            continue
        if closest is None or _convinces(trial):
            closest, remark = trial, trial_remark
        # Setting results aside flatters χ², so it must then be good and not just tolerable.
        is_pruned = any(outlier.x is not None for outlier in closest.outliers)
        needed = _ACCEPTABLE_P if is_pruned else _TOLERABLE_P
        if closest.average.p_value >= needed or closest.keeps_outliers:
            break
    assert closest
    fit = _profiled(_widened(closest, warn))
    _require_fixed(fit, near)
    if remark:
        warn(Rank.DOUBT, remark)
    fit = _checked_against_half_window(fit, warn)
    _require_fixed(fit, near)
    _remark_on_data(fit, admitted, warn)
    return fit


def _convinces(retry: JointFit) -> bool:
    """A good χ² means nothing if it took setting aside still more."""
    fit = retry.solution
    whole = len(fit.data.points) > 0.7 * len(retry.average.data.points)
    clean = all(outlier.x is None for outlier in retry.outliers)
    return whole and clean and fit.p_value >= _ACCEPTABLE_P and fit.dof >= _CONVINCING_DOF


def _attempts(
    points: Points, problem: Problem, window: Window
) -> Iterator[tuple[Window, Points, str]]:
    """All the data, and then ever less, each with what to tell the user."""
    yield window, points, ""
    half = window.halved(points)
    remark = f"χ² is poor until the window is halved, to |x - x_c|·L^y_t ≤ {half.distance:.2g}"
    yield half, points, remark
    for name in reversed(points.observables):
        others = [other for other in points.observables if other != name]
        if any(problem.scaling[other] == DIMENSIONLESS for other in others):
            remark = f"{name} contradicts the other observables and is left out; add larger sizes"
            yield window, points.only(others), remark


def _fit_window(points: Points, problem: Problem, window: Window) -> JointFit:
    near = window.select(points, problem)
    # At the smallest size, or if there are many, it is rather the ansatz that fails.
    outliers = [one for one in window.gross if near.sizes[0] < one.L]
    if len(window.gross) > MAX_OUTLIERS:
        outliers = []
    rest = window.select(without(near, outliers), problem)
    fullest = fullest_fit(weigh(rest), problem, window)
    if worst_outlier(fullest):
        outliers += _outliers(rest, problem, window)
    used = near if problem.options.keep_outliers else without(near, outliers)
    if used.present.sum() != rest.present.sum():
        fullest = fullest_fit(weigh(window.select(used, problem)), problem, window)
    result = average(fullest, problem)
    return JointFit(problem, window, result, result.estimates, outliers)


def _outliers(points: Points, problem: Problem, window: Window) -> list[Outlier]:
    """The few whose removal leaves a good fit, at the lowest cutoff at which there are such."""
    for L_min in cutoffs(points, problem)[:3]:
        found: list[Outlier] = []
        above = points.where(np.greater_equal(points.L, L_min))
        while len(found) <= MAX_OUTLIERS:
            try:
                solution = fullest_fit(weigh(without(above, found)), problem, window)
            except NoResult:
                break
            worst = worst_outlier(solution)
            if worst is None:
                alike = len(found) == MAX_OUTLIERS and len({one.observable for one in found}) == 1
                if solution.p_value >= _TOLERABLE_P and not alike:
                    return found
                break
            found.append(worst)
    return []


def _quality(solution: Solution) -> str:
    return f"χ²/dof = {solution.chi2:.1f}/{solution.dof:.1f}, p = {solution.p_value:.1g}"


def _widened(fit: JointFit, warn: RankedWarn) -> JointFit:
    solution = fit.solution
    if solution.dof < 0.5:
        raise NoResult("no freedom is left to test the fit; add sizes or values of x")
    if solution.p_value >= _ACCEPTABLE_P:
        return fit
    ratio = solution.chi2 / solution.dof
    if solution.p_value < _TOLERABLE_P and ratio > _TOLERABLE_CHI2 and not fit.keeps_outliers:
        raise Misfit(
            f"poor χ² in every fit ({_quality(solution)}); see the residuals, then add larger "
            "sizes or lower --max-distance",
            solution,
        )
    factor = math.sqrt(ratio)
    warn(Rank.DOUBT, f"poor χ² ({_quality(solution)}); the errors are multiplied by {factor:.2f}")
    estimates = {
        name: Estimate(one.value, one.stat * factor, one.sys * factor)
        for name, one in fit.estimates.items()
    }
    return replace(fit, estimates=estimates)


def _profiled(fit: JointFit) -> JointFit:
    """On thin data x_c and the exponents trade along a curved valley, which no covariance sees."""
    if fit.estimates["y_t"].total < _LINEAR_ERROR:
        return fit
    estimates = dict(fit.estimates)
    for name in list(fit.solution.values)[:-3]:
        factor, one = widening(fit.solution, name), estimates[name]
        estimates[name] = Estimate(one.value, one.stat * factor, one.sys * factor)
    return replace(fit, estimates=estimates)


def _require_fixed(fit: JointFit, near: Bracket) -> None:
    x_c, y_t = fit.estimates["x_c"], fit.estimates["y_t"]
    blur = abs(
        fit.window.scales.s(fit.window.values, fit.window.values["x_c"] + x_c.total, fit.sizes[-1])
    )
    # Unless the curves are seen to cross, only a y_t well above 0 shows that there is a transition.
    needed = 1 if near.low and near.high else 5
    if not (needed * y_t.total < y_t.value < fit.problem.dimension + 2 * y_t.total and blur < 1):
        raise NoResult(
            f"the data do not fix x_c and y_t (y_t would be {y_t}); run longer, or add sizes or "
            "values of x"
        )
    points = fit.solution.data.points
    s = fit.window.scales.s(fit.solution.values, points.x, points.L)
    if np.abs(s).max() > 2 * fit.window.bound:
        raise NoResult("the data are too far from x_c")


def _checked_against_half_window(fit: JointFit, warn: RankedWarn) -> JointFit:
    whole = fit.solution
    points = whole.data.points
    half = fit.window.halved(points)
    if half.bound < 0.1:
        return fit  # The points all but sit on x_c.
    inner = whole.data.where(half.holds(points))
    try:
        if len(inner.points.sizes) < MIN_SIZES:
            raise NoResult
        narrow = solve(whole.ansatz, inner, whole.values)
    except NoResult:
        warn(
            Rank.NOTE,
            "too few points lie in the inner half of the window in x to check the fit there",
        )
        return fit

    estimates, moved = dict(fit.estimates), []
    for name in list(whole.ansatz.priors)[:-3]:
        key = reported(whole)[name]
        shift = abs(narrow.values[name] - whole.values[name])
        # The inner points are part of both fits, so the variances subtract.
        noise = math.sqrt(max(narrow.error(key) ** 2 - whole.error(key) ** 2, 0))
        if shift > max(_STABLE * noise, estimates[name].total):
            moved.append(f"{name} by {shift / estimates[name].total:.1f}")
            estimates[name] = replace(estimates[name], sys=math.hypot(estimates[name].sys, shift))
    if moved:
        warn(
            Rank.DOUBT,
            f"halving the window in x moves {', '.join(moved)} error bars, which is added to the "
            "systematic error; run closer to x_c",
        )
    return replace(fit, estimates=estimates)


def _remark_on_data(fit: JointFit, points: Points, warn: RankedWarn) -> None:
    kept = fit.problem.options.keep_outliers
    for outlier in fit.outliers:
        name, x, L, distance = outlier
        fate = "is kept, as asked" if kept else "is left out"
        if x is None:
            warn(
                Rank.NOTE,
                f"L = {L} is too small for {name}, which misses the fit there by "
                f"{distance:.1f} error bars and {fate}",
            )
        else:
            place = f"{name or 'the whole point'} at x = {x:.12g}, L = {L}"
            warn(
                Rank.DOUBT,
                f"{place} is an outlier by {distance:.1f} error bars and {fate}; "
                "check it with more replicas",
            )
    data = fit.solution.data
    if not fit.fixes_exponents:
        warn(Rank.DOUBT, "the data are too thin for y_t and the other exponents; run next.toml")
    if len(fit.average.data.points.sizes) <= MIN_SIZES + 1:
        warn(
            Rank.NOTE,
            "too few sizes to test the corrections to scaling; the errors rest on their priors",
        )
    if not data.complete:
        warn(
            Rank.NOTE,
            "correlations are missing, as in any CSV, so the errors allow for the worst; the "
            "merged HDF5 file gives smaller ones",
        )
    if not data.points.present[:, 1::2].any():
        warn(Rank.NOTE, "there are no slopes, so y_t rests on the differences between values of x")
    if not (inside := fit.window.holds(points)).all():
        where = f"|x - x_c|·L^y_t > {fit.window.distance:.2g}"
        warn(
            Rank.NOTE,
            f"left out as too far from x_c, at {where} ({describe_points(points.L[~inside])})",
        )
