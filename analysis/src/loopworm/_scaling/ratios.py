"""x_c, y_t and the universal value from a dimensionless ratio: R, Ql or Qb."""

from collections.abc import Mapping

import numpy as np

from loopworm._errors import NoResult
from loopworm._fitting.ansatz import TERMS, Ansatz, Evaluator
from loopworm._fitting.least_squares import Constraints, Fit, fit
from loopworm._fitting.measurements import Measurements, Warn, describe_points
from loopworm._fitting.options import CORRECTIONS, Exponents, Options
from loopworm._fitting.scan import (
    MIN_SIZES,
    FitScan,
    Fitter,
    conclude,
    penalised_chi2,
    require_sizes,
    run_scan,
)
from loopworm._input.columns import Floats
from loopworm._scaling.starting_values import starting_values

#: In order of preference for x_c and y_t.
RATIOS = ("R", "Qb", "Ql")

_TERM_SETS = (
    ("b1", "e"),
    ("b1", "e", "e2"),
    ("b1", "b2", "e"),
    ("b1", "b2", "e", "e2"),
    ("b1", "b2", "b3", "e"),
    ("b1", "b2", "b3", "e", "e2"),
)
_SMALL_SIZE = 8.0
_PILOT_PASSES = 3
#: A pilot fit with a larger error of y_t is no better than the starting values.
_PILOT_ERROR = 0.15
#: The bounds shrink in proportion to an x_c below this.
_DEFAULT_BOUNDS, _SMALL_X_C = (0.5, 3.0), 0.5


def steepness(values: Mapping[str, float]) -> float:
    """The factor that turns (x - x_c)·L^y_t into a variable whose natural scale is 1."""
    level = min(max(values["a0"], 0.02), 0.98)
    return abs(values["a1"]) / (level * (1 - level))


def slope_corrections(slope: float, exponents: Exponents) -> dict[str, tuple[float, float]]:
    """The prior widths of e and e2: as large as the leading term at a small size."""
    return {
        name: (0.0, slope * _SMALL_SIZE**-exponent)
        for name, exponent in zip(("e", "e2"), exponents, strict=False)
    }


def distance_bound(values: Mapping[str, float], options: Options) -> float:
    """The bound on |x - x_c|·L^y_t. By default it widens with the transition, as at large n."""
    if options.max_distance is not None:
        return options.max_distance
    low, high = _DEFAULT_BOUNDS
    unit = min(abs(values["x_c"]) / _SMALL_X_C, 1)
    return unit * round(min(max(1 / steepness(values) / unit, low), high), 1)


def _distances(data: Measurements, values: Mapping[str, float]) -> Floats:
    return np.asarray(np.abs(data.x - values["x_c"]) * data.L ** values["y_t"])


def _too_far(bound: float) -> str:
    return f"too far from x_c, at |x - x_c|·L^y_t > {bound:.3g}"


def keep_near(
    data: Measurements, values: Mapping[str, float], options: Options, warn: Warn
) -> Measurements:
    """The measurements within the bound, with a word about the others."""
    bound = distance_bound(values, options)
    near = _distances(data, values) <= bound
    if len(data.where(near).sizes) < MIN_SIZES:
        raise NoResult(f"the data are {_too_far(bound)}; run next.toml")
    if not near.all():
        warn(f"left out as {_too_far(bound)} ({describe_points(data.L[~near & ~data.is_slope])})")
    return data.where(near)


def term_sets(options: Options) -> list[tuple[str, ...]]:
    without_background = (
        tuple(name for name in terms if name != "background")
        for terms in options.term_sets or _TERM_SETS
    )
    return list(dict.fromkeys(without_background))


def critical_covariances(ratio: FitScan) -> tuple[Floats, Floats]:
    """Of (x_c, y_t): the statistical and the systematic part."""
    assert ratio.fit
    x_c, y_t = ratio.estimates["x_c"], ratio.estimates["y_t"]
    widening = np.array([x_c.stat / ratio.fit.error("x_c"), y_t.stat / ratio.fit.error("y_t")])
    statistical = ratio.fit.covariance[:2, :2] * np.outer(widening, widening)
    return statistical, np.diag([x_c.sys**2, y_t.sys**2])


def critical_constraint(ratio: FitScan) -> tuple[Floats, Floats]:
    """(x_c, y_t) and their whole covariance, to hold another fit by."""
    statistical, systematic = critical_covariances(ratio)
    centre = np.array([ratio.estimates[name].value for name in ("x_c", "y_t")])
    return centre, statistical + systematic


def fit_ratio(scan: FitScan, dimension: int, n: float, options: Options, warn: Warn) -> None:
    data = scan.data
    require_sizes(data)
    if not data.is_slope.any():
        warn("there are no slopes, so y_t rests on the differences between values of x alone")
    start = _pilot(data, dimension, n, options)
    near = keep_near(data, start, options, warn)
    fitter = ratio_fitter(start, dimension, n, options)
    scan.variants = run_scan(fitter, near, term_sets(options), options.L_min)
    conclude(scan, fitter, ("x_c", "y_t", "a0"), options, warn)
    _check_result(scan, distance_bound(start, options))


def _pilot(data: Measurements, dimension: int, n: float, options: Options) -> dict[str, float]:
    """Refines the starting values with the simplest ansatz, until the window stops moving."""
    values, previous = starting_values(data), None
    for _ in range(_PILOT_PASSES):
        near = keep_near(data, values, options, warn=lambda _: None)
        if previous is not None and np.array_equal(near.row, previous.row):
            break
        variants = run_scan(ratio_fitter(values, dimension, n, options), near, _TERM_SETS[:1], ())
        if fits := [t.fit for t in variants if t.fit and t.fit.error("y_t") < _PILOT_ERROR]:
            values = min(fits, key=penalised_chi2).values
        previous = near
    return values


def ratio_fitter(
    start: Mapping[str, float],
    dimension: int,
    n: float,
    options: Options,
    critical: tuple[Floats, Floats] | None = None,
) -> Fitter:
    slope, scale = abs(start["a1"]), steepness(start)
    priors = {f"a{k}": (0.0, slope * (scale / 2) ** (k - 1)) for k in (2, 3, 4)}
    priors |= {"c": (0.0, 5 * slope / abs(start["x_c"]))}
    priors |= slope_corrections(slope, options.exponents(dimension, n))
    constraints = Constraints(priors, {"y_t": start["y_t"]}, critical)
    shape = [
        name
        for name in ("a0", "a1", "a2", "a3", "a4", "c")
        if TERMS[name].order <= options.max_order
    ]

    def fitter(data: Measurements, terms: tuple[str, ...], y1_shift: int) -> Fit:
        ansatz = Ansatz((*shape, *terms), options.exponents(dimension, n, y1_shift))
        result = fit(ansatz, data, start, constraints)
        values = result.values
        if not (0 < values["y_t"] < dimension and 0 < values["a0"] < 1 and values["x_c"] > 0):
            raise NoResult("unphysical parameters")
        require_small_corrections(result, slope=critical is None)
        return result

    return fitter


def require_small_corrections(result: Fit, slope: bool) -> None:
    """At x_c and the largest size, the leading term of the value, or the slope, must lead."""
    values, largest = result.values, result.data.L[-1:]
    evaluate = Evaluator(result.ansatz, np.array([values["x_c"]]), largest, np.array([slope]))
    whole, leading = (evaluate(values | off)[0][0] for off in ({}, dict.fromkeys(CORRECTIONS, 0.0)))
    if not abs(whole - leading) < abs(leading) * 2 / 3:
        raise NoResult("corrections dominate")


def _check_result(scan: FitScan, bound: float) -> None:
    assert scan.fit
    x_c, y_t, used = scan.estimates["x_c"], scan.estimates["y_t"], scan.fit.data
    if y_t.total > y_t.value / 4 or x_c.total * used.sizes[-1] ** y_t.value > bound:
        raise NoResult("the data do not fix x_c and y_t; run longer, or add sizes or values of x")
    if _distances(used, scan.fit.values).max() > 1.5 * bound:
        raise NoResult(f"the data are {_too_far(bound)}; run next.toml")
