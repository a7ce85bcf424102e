"""y_l from L2 and y_h from chi or T, given the critical point that a ratio has fixed.

x_c and y_t stay parameters of these fits, held by the ratio's result and its covariance, so that
their errors reach the exponent.
"""

import math
from collections.abc import Mapping

import numpy as np

from loopworm._errors import NoResult
from loopworm._fitting.ansatz import TERMS, Ansatz, Power
from loopworm._fitting.least_squares import Constraints, Fit, fit
from loopworm._fitting.measurements import Measurements, Warn
from loopworm._fitting.options import Exponents, Options
from loopworm._fitting.scan import FitScan, conclude, require_sizes, run_scan
from loopworm._input.columns import Floats
from loopworm._input.results import Results
from loopworm._point import POINT, plain_value
from loopworm._scaling.ratios import (
    critical_constraint,
    critical_covariances,
    keep_near,
    require_small_corrections,
    slope_corrections,
    steepness,
)

#: Each observable with its exponent, in order of preference.
POWER_LAWS = {"chi": "y_h", "T": "y_h", "L2": "y_l"}

_TERM_SETS = (("b1", "e"), ("b1", "b2", "e"), ("b1", "b2", "b3", "e"))
_BACKGROUND_SETS = (("e", "background"), ("b1", "e", "background"), ("b1", "b2", "e", "background"))


def fit_power_law(
    scan: FitScan,
    ratio: FitScan,
    results: Results | None,
    dimension: int,
    n: float,
    options: Options,
    warn: Warn,
) -> None:
    """`results` is None if the ratio comes from other chains, whose noise is independent."""
    assert ratio.fit
    require_sizes(scan.data)
    critical = ratio.fit.values
    data = keep_near(scan.data, critical, options, warn)
    exponent = POWER_LAWS[scan.observable]
    power, amplitude = _rough_power_law(data, critical)
    start = {**critical, exponent: (power + dimension) / 2}

    constraints = Constraints(
        _priors(amplitude, critical, options.exponents(dimension, n)),
        {name: start[name] for name in ("y_t", exponent)},
        critical_constraint(ratio),
    )
    shape = [
        name
        for name in ("a0", "a1", "a2", "a3", "a4", "g")
        if TERMS[name].order <= options.max_order
    ]

    def fitter(data: Measurements, terms: tuple[str, ...], y1_shift: int) -> Fit:
        exponents = options.exponents(dimension, n, y1_shift)
        ansatz = Ansatz((*shape, *terms), exponents, Power(exponent, 2, -dimension))
        result = fit(ansatz, data, start, constraints)
        if result.values["a0"] <= 0 or result.ansatz.leading_power(result.values) <= 0:
            raise NoResult("unphysical parameters")
        require_small_corrections(result, slope=False)
        return result

    default_sets = _TERM_SETS + (_BACKGROUND_SETS if scan.observable == "L2" else ())
    scan.variants = run_scan(fitter, data, options.term_sets or default_sets, options.L_min)
    conclude(scan, fitter, (exponent,), options, warn)
    _split_inherited_error(scan, ratio, results)

    assert scan.fit
    used = scan.fit.data
    if len(used) == len(used.sizes) or scan.fit.error("a1") > constraints.priors["a1"][1] / 2:
        warn(
            f"the dependence on x is not measured, and its bound widens the error of {exponent}; "
            "run a second x at a few sizes"
        )


def _rough_power_law(data: Measurements, critical: Mapping[str, float]) -> tuple[float, float]:
    """The power and the amplitude, from the point nearest to x_c of each of the larger sizes."""
    values = data.where(~data.is_slope & (data.mean > 0))
    require_sizes(values)
    distance = np.abs(values.x - critical["x_c"])
    sizes = values.sizes[-max(3, len(values.sizes) // 2) :]
    nearest = [np.argmin(np.where(np.equal(values.L, L), distance, np.inf)) for L in sizes]
    power, log_amplitude = np.polyfit(np.log(sizes), np.log(values.mean[nearest]), 1)
    return float(power), math.exp(log_amplitude)


def _priors(
    amplitude: float, critical: Mapping[str, float], exponents: Exponents
) -> dict[str, tuple[float, float]]:
    """The observable grows through the transition on the same scale of x as the ratio."""
    scale = steepness(critical)
    return {
        "a1": (amplitude * scale, 1.5 * amplitude * scale),
        **{f"a{k}": (0.0, 2 * amplitude * scale**k) for k in (2, 3, 4)},
        **slope_corrections(amplitude * scale, exponents),
        "g": (0.0, 5 * amplitude / critical["x_c"]),
    }


def _split_inherited_error(scan: FitScan, ratio: FitScan, results: Results | None) -> None:
    """Books the ratio's systematic error as such, and counts the noise that both fits share."""
    assert scan.fit and ratio.fit
    ((exponent, estimate),) = scan.estimates.items()
    index, own_error = scan.fit.index(exponent), scan.fit.error(exponent)
    statistical, systematic = critical_covariances(ratio)
    sensitivity = np.linalg.solve(statistical + systematic, scan.fit.covariance[:2, index])
    inherited = float(sensitivity @ systematic @ sensitivity)

    shared = 0.0
    if results is not None:
        correlation = _correlations(scan.fit.data, ratio.fit.data, results)
        through_ratio = sensitivity @ ratio.fit.response[:2]
        shared = 2 * float(scan.fit.response[index] @ correlation @ through_ratio)
    variance = own_error**2 - inherited
    # The correlations are estimates themselves, so they may not cancel most of the error.
    estimate.stat *= math.sqrt(max(variance + shared, variance / 4)) / own_error
    estimate.sys = math.sqrt(estimate.sys**2 + inherited)


def _correlations(first: Measurements, second: Measurements, results: Results) -> Floats:
    """Between the measurements of two observables; only those of one point are correlated."""
    matrix = np.zeros((len(first), len(second)))
    if results.correlations is None:
        return matrix
    same_point = np.equal.outer(first.x, second.x) & np.equal.outer(first.L, second.L)
    for i, j in np.argwhere(same_point):
        rows = [first.row[i], second.row[j]]
        point = tuple(plain_value(results[name][rows[0]]) for name in POINT)
        matrix[i, j] = results.correlations.between(point, list(results["observable"][rows]))[0][
            0, 1
        ]
    return np.nan_to_num(matrix)
