"""From points to a `Result`: the central fit, its variants, and the reasons to give no number."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from loopworm._errors import NoResult, guarded
from loopworm._fitting.across import Fits, across_sizes, varied
from loopworm._fitting.bracket import bracket
from loopworm._fitting.budget import SOURCES, Budget, Variant, budget_of, estimates_of
from loopworm._fitting.curves import DERIVED
from loopworm._fitting.interpolation import interpolate
from loopworm._fitting.least_squares import NO_MINIMUM
from loopworm._fitting.pilot import TOO_FAR, Frame, among_the_data, pilot
from loopworm._fitting.points import Points
from loopworm._fitting.result import Fit, Result
from loopworm._fitting.settings import CORRECTIONS, MIN_SIZES, Options, Settings
from loopworm._fitting.table import SLOPE, Outlier, Table, X


class TooLittle(NoResult):
    """No choice of x would have been enough."""


class Misfit(NoResult):
    """The transition is in view, but the ansatz does not describe the data."""

    def __init__(self, message: str, fit: Fit) -> None:
        super().__init__(message)
        self.fit = fit


@dataclass(frozen=True)
class Problem:
    #: One for each model, with its pivot first.
    models: Sequence[Points]
    dimension: int
    settings: Settings
    options: Options
    #: For each model. Those that are equal share their limits.
    families: Sequence[Hashable] = (0,)

    def fitted(self, tables: Sequence[Table]) -> Fits:
        return across_sizes(tables, self.families, self.dimension, self.settings, self.options)

    def cutoffs(self) -> list[int]:
        """Those that leave each model enough sizes."""
        last = min(points.only(points.observables[:1]).sizes[-MIN_SIZES] for points in self.models)
        return sorted({L for points in self.models for L in points.sizes if last >= L})


def solve(problem: Problem) -> list[Result]:
    """One result for each model. Raises `NoResult`."""
    options, settings = problem.options, problem.settings
    problem = replace(problem, models=[_admitted(one, problem) for one in problem.models])
    central, variants = _central(problem)
    tried = {variant.label for variant, _ in variants}
    variants += [one for one in _variants(problem, central) if one[0].label not in tried]
    results = []
    for k, fit in enumerate(central):
        own = [replace(variant, fit=fits[k] if fits else None) for variant, fits in variants]
        budget = budget_of(fit, own, fit.values, settings)
        budget |= {name: _inherited(fit, budget, name) for name in DERIVED if name in budget}
        estimates, outliers = estimates_of(fit, budget), list(fit.table.outliers)
        kept = options.keep_outliers and bool(outliers)
        results.append(Result(fit, own, budget, estimates, outliers, kept))
        _require_transition(results[-1], problem.models[k])
    return results


def _inherited(fit: Fit, budget: Budget, name: str) -> dict[str, float]:
    """A function of y_t and y_h takes what the variants add to these, so that errors agree."""
    variances = dict.fromkeys(SOURCES, 0.0) | dict(fit.variances(name))
    slopes = dict(zip(fit.parameters, fit.gradients[name], strict=True))
    for y in {"y_t", "y_h"} & set(budget):
        for source, error in budget[y].items():
            variances[source] += slopes[y] ** 2 * max(error**2 - fit.variances(y).get(source, 0), 0)
    return {source: math.sqrt(variance) for source, variance in variances.items()}


def _admitted(points: Points, problem: Problem) -> Points:
    points = points.where(np.greater_equal(points.L, min(problem.options.L_min, default=0)))
    pivot = points.only(points.observables[:1])
    if (count := len(pivot.sizes)) < MIN_SIZES:
        raise TooLittle(f"too few sizes ({count} usable); run at least {MIN_SIZES}, and better 6")
    if len(pivot) == count and not pivot.present[:, 1].any():
        raise TooLittle("nothing shows a dependence on x; give the slopes, or two x for each size")
    points = points.linear(problem.settings)
    if points.sizes_of(points.observables[0]) < MIN_SIZES:
        raise NoResult(f"{points.observables[0]} is too noisy, or {TOO_FAR}")
    return points


def tables_at(problem: Problem, L_min: int) -> list[Table]:
    """The first stage, from the sizes L ≥ L_min alone. A family has one fixed value."""
    models = [points.where(np.greater_equal(points.L, L_min)) for points in problem.models]
    tables = [_widest_table(points, problem) for points in models]
    for family in dict.fromkeys(problem.families):
        own = [k for k, other in enumerate(problem.families) if other == family]
        fixed = float(np.mean([tables[k].frame.fixed for k in own]))
        for k in own if len(own) > 1 else ():
            frame, window = tables[k].frame.fixed_at(fixed), tables[k].window
            tables[k] = _interpolate(problem, models[k], frame, window)
    return tables


def _interpolate(problem: Problem, points: Points, frame: Frame, window: float) -> Table:
    return interpolate(points, frame, window, problem.settings, problem.options.keep_outliers)


def _fullest_table(problem: Problem, points: Points, frame: Frame, window: float) -> Table:
    """Points that all lie on one side may fix their slopes only where they are."""
    if (moved := among_the_data(frame, points, window)) is None:
        return _interpolate(problem, points, frame, window)
    try:
        table = _interpolate(problem, points, frame, window)
    except NoResult:
        return _interpolate(problem, points, moved, window)
    if len(table.of(table.quantity(SLOPE))[0]) == len(table.points.sizes):
        return table
    with suppress(NoResult):
        other = _interpolate(problem, points, moved, window)
        return max(table, other, key=lambda one: len(one.L))
    return table


def _widest_table(points: Points, problem: Problem) -> Table:
    """In the widest window that fits, or else in the one that comes closest."""
    settings, distance = problem.settings, problem.options.max_distance
    near = bracket(points)
    tables: list[Table] = []
    for window in settings.windows:
        try:
            frame = pilot(points, near, window, settings)
            if distance is not None:
                window = distance / frame.distance
            table = _fullest_table(problem, points, frame, window)
        except NoResult:
            if not tables:
                raise
            break
        if tables and table.dof < MIN_SIZES:  # Too little is left to object.
            break
        is_kept = bool(table.outliers) and problem.options.keep_outliers
        if table.p_value >= settings.least_p or distance is not None or is_kept:
            return table
        tables.append(table)
    return min(tables, key=lambda table: table.chi2 / table.dof)


def _objection(fit: Fit) -> str:
    """Why this is a poor fit, or nothing."""
    settings = fit.ansatz.settings
    tables = [member.table for member in fit.ansatz.members]
    if fit.p_value < settings.least_p or any(_scatters(table, settings) for table in tables):
        return "poor χ²"
    return "corrections beyond their priors" * (fit.strain > settings.largest_strain)


def _scatters(table: Table, settings: Settings) -> bool:
    """Beyond what larger errors could be trusted to mend."""
    return table.p_value < settings.least_p and table.chi2 > settings.largest_chi2 * table.dof


def _attempt(
    source: str, label: str, L_min: int, terms: Any, fitter: Callable[[], Fits]
) -> tuple[Variant, Fits]:
    fits: Fits = []
    try:
        with guarded():
            fits = fitter()
            status = _objection(fits[0]) or "counted"
    except NoResult as reason:
        status = str(reason)
    return Variant(
        source, label, L_min, None, status, CORRECTIONS if terms is None else terms
    ), fits


def _cut(problem: Problem, L_min: int) -> tuple[Variant, Fits]:
    def fitter() -> Fits:
        fits = problem.fitted(tables_at(problem, L_min))
        return _without_a_lone_outlier(problem, L_min, fits)

    return _attempt("L_min", f"L_min = {L_min}", L_min, problem.options.terms, fitter)


def _without_a_lone_outlier(problem: Problem, L_min: int, fits: Fits) -> Fits:
    """A size with one x fits any number, so only the other sizes can expose it.

    At the smallest and the largest size, it is rather the ansatz that fails.
    """
    fit, table = fits[0], fits[0].table
    if len(fits) > 1 or problem.options.keep_outliers:
        return fits
    distances = fit.distances()
    worst = int(np.argmax(distances))
    L, xs = int(table.L[worst]), table.points.x[np.equal(table.points.L, table.L[worst])]
    is_inner = table.sizes[0] < L < table.sizes[-1]
    if not (distances[worst] > problem.settings.outliers[1] and is_inner and len(xs) == 1):
        return fits
    for name in (table.quantities[table.index[worst]].observable, ""):
        outlier = Outlier(name, float(xs[0]), L, float(distances[worst]))
        rest = replace(problem, models=[problem.models[0].without_result(*outlier[:3])])
        (mended,) = tables_at(rest, L_min)
        mended = replace(mended, outliers=(*mended.outliers, outlier))
        again = rest.fitted([mended])
        if again[0].p_value >= 10 * problem.settings.least_p:
            return again
    return fits


def _central(problem: Problem) -> tuple[Fits, list[tuple[Variant, Fits]]]:
    """The lowest cutoff that fits, or else the one that comes closest; and all that were tried."""
    settings, cutoffs = problem.settings, problem.cutoffs()
    if wanted := problem.options.L_min:
        cutoffs = [L for L in cutoffs if any(_first_from(one, cutoffs) == L for one in wanted)]
    tried = []
    for L_min in cutoffs[: settings.cuts + 1]:
        tried.append(_cut(problem, L_min))
        variant, fits = tried[-1]
        is_kept = fits and problem.options.keep_outliers and fits[0].table.outliers
        # The smallest sizes may be what keeps a fit from converging.
        if not (fits or tried[1:] or variant.status == NO_MINIMUM):
            raise NoResult(variant.status)
        # After a failure, a fit must have the freedom to fail too.
        if is_kept or (variant.status == "counted" and (not tried[1:] or fits[0].dof >= 1)):
            break
    else:
        if not (converged := [one for one in tried if one[1]]):
            raise NoResult(NO_MINIMUM)
        tested = [one for one in converged if one[1][0].dof >= 1] or converged[:1]
        variant, fits = min(tested, key=lambda one: one[1][0].chi2 / one[1][0].dof)
        _require_tolerable(fits, converged[0][1][0])
    chosen = replace(variant, source="central", status="chosen")
    return fits, [(chosen if one is variant else one, own) for one, own in tried]


def _first_from(L_min: int, cutoffs: Sequence[int]) -> int | None:
    return next((L for L in cutoffs if L_min <= L), None)


def _require_tolerable(fits: Fits, first: Fit) -> None:
    fit, settings = fits[0], first.ansatz.settings
    for table in (one.table for one in fits if _scatters(one.table, settings)):
        raise Misfit(
            f"poor χ² in every window in x (χ²/dof = {table.chi2:.1f}/{table.dof:.1f}): the "
            "results of one size lie on no smooth curve within their errors",
            first,
        )
    if fit.p_value < settings.least_p and fit.chi2 > settings.largest_chi2 * fit.dof:
        raise Misfit(
            f"poor χ² in every fit (χ²/dof = {fit.chi2:.1f}/{fit.dof:.1f}); see the residuals, "
            "then add larger sizes",
            first,
        )
    if fit.strain > settings.largest_strain:
        raise Misfit("the corrections to scaling are too large to fit; add larger sizes", first)


def _variants(problem: Problem, central: Fits) -> Iterator[tuple[Variant, Fits]]:
    tables, terms = [fit.table for fit in central], problem.options.terms
    L_min, settings = min(table.points.sizes[0] for table in tables), problem.settings
    for larger in [L for L in problem.cutoffs() if L_min < L][: settings.cuts]:
        yield _cut(problem, larger)

    wide = partial(varied, central, settings=central[0].ansatz.settings.widened(settings.wider))
    yield _attempt("form", "wider priors", L_min, terms, wide)
    for other in problem.options.term_sets or [settings.fewer_terms]:
        if other != terms:
            label = "terms " + (" ".join(other) or "none")
            yield _attempt("form", label, L_min, other, partial(varied, central, terms=other))

    def narrow() -> Fits:
        halved = [_interpolate(problem, one.points, one.frame, one.window / 2) for one in tables]
        return varied(central, halved)

    yield _attempt("window", "half the window", L_min, terms, narrow)


def _require_transition(result: Result, points: Points) -> None:
    x_c, y_t, fit = result.estimates["x_c"], result.estimates["y_t"], result.fit
    near = bracket(points)
    # Unless the curves are seen to cross, only a y_t well above 0 shows that there is a transition.
    needed = 1 if near.low and near.high else fit.ansatz.settings.significance
    is_possible = needed * y_t.total < y_t.value < fit.ansatz.dimension + 2 * y_t.total
    rate = abs(fit.table.frame.rate(fit.sizes[-1]))
    if not (is_possible and 0 <= rate * x_c.total < x_c.value):
        raise NoResult(
            f"the data do not fix x_c and y_t (y_t would be {y_t}); run longer, or add sizes or "
            "values of x"
        )
    position = fit.table.quantity(X)
    is_near = abs(fit.correction_curve(position, fit.sizes[-1])) < position.unit
    if not (is_near and bracket(result.points, certain=True).holds(x_c.value)):
        raise NoResult(TOO_FAR)
