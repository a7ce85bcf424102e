"""x_c, y_t and the universal value from a dimensionless ratio: R, Ql or Qb."""

from collections.abc import Mapping

import numpy as np

from loopworm._errors import NoResult
from loopworm._fits.ansatz import TERMS, Ansatz
from loopworm._fits.least_squares import Constraints, Fit, fit
from loopworm._fits.measurements import Mask, Measurements, Warn, describe_points
from loopworm._fits.options import Options
from loopworm._fits.scan import (
    MIN_SIZES,
    Fitter,
    Outcome,
    conclude,
    penalised_chi2,
    require_sizes,
    run_scan,
)
from loopworm._fits.starting_values import starting_values
from loopworm._lattices import Lattice

#: In order of preference for x_c and y_t, each with the name of its universal value.
RATIOS = {"R": "R0", "Qb": "Q0", "Ql": "Q0"}

_TERM_SETS = (
    ("b1", "e"),
    ("b1", "e", "e2"),
    ("b1", "b2", "e"),
    ("b1", "b2", "e", "e2"),
    ("b1", "b2", "b3", "e"),
    ("b1", "b2", "b3", "e", "e2"),
)
_PILOT_PASSES = 3


def steepness(values: Mapping[str, float]) -> float:
    """The factor that turns (x - x_c)·L^y_t into a variable whose natural scale is 1."""
    level = min(max(values["a0"], 0.02), 0.98)
    return abs(values["a1"]) / (level * (1 - level))


def within_reach(data: Measurements, values: Mapping[str, float], bound: float) -> Mask:
    return np.asarray(np.abs(data.x - values["x_c"]) * data.L ** values["y_t"] <= bound)


def keep_near(data: Measurements, near: Mask, bound: float, warn: Warn) -> Measurements:
    """The measurements inside the window, with a word about the others."""
    limit = f"|x - x_c|·L^y_t > {bound:g}"
    if len(data.where(near).sizes) < MIN_SIZES:
        raise NoResult(f"the data are too far from x_c ({limit}); run next.toml")
    if not near.all():
        far = describe_points(data.L[~near & ~data.is_slope])
        warn(f"left out as too far from x_c, {limit} ({far})")
    return data.where(near)


def fit_ratio(outcome: Outcome, lattice: Lattice, n: float, options: Options, warn: Warn) -> None:
    data, bound = outcome.data, options.max_distance
    if n >= lattice.n_limit:
        raise NoResult(f"this lattice has no transition with y_t > 0 for n ≥ {lattice.n_limit:g}")
    require_sizes(data)
    if not data.is_slope.any():
        warn("there are no slopes, so y_t rests on the differences between values of x alone")
    term_sets = dict.fromkeys(
        tuple(name for name in terms if name != "background")
        for terms in options.term_sets or _TERM_SETS
    )
    start = _pilot(data, lattice, n, options)
    near = keep_near(data, within_reach(data, start, bound), bound, warn)
    fitter = _fitter(start, lattice, n, options)
    outcome.trials = run_scan(fitter, near, list(term_sets), options.L_min)
    conclude(outcome, fitter, ("x_c", "y_t", "a0"), options.L_min, warn)
    _check_result(outcome, bound)


def _pilot(data: Measurements, lattice: Lattice, n: float, options: Options) -> dict[str, float]:
    """Refines the starting values with the simplest ansatz, until the window stops moving."""
    values, bound = starting_values(data), options.max_distance
    for _ in range(_PILOT_PASSES):
        near = within_reach(data, values, bound)
        inside = keep_near(data, near, bound, warn=lambda _: None)
        trials = run_scan(_fitter(values, lattice, n, options), inside, _TERM_SETS[:1], ())
        if fits := [trial.fit for trial in trials if trial.fit]:
            values = min(fits, key=penalised_chi2).values
        if np.array_equal(near, within_reach(data, values, bound)):
            break
    return values


def _fitter(start: Mapping[str, float], lattice: Lattice, n: float, options: Options) -> Fitter:
    slope, scale = abs(start["a1"]), steepness(start)
    natural = {f"a{k}": (0.0, slope * (scale / 2) ** (k - 1)) for k in (2, 3, 4)}
    natural |= {"c": (0.0, 5 * slope / abs(start["x_c"])), "e": (0.0, 10 * slope)}
    shape = [
        name
        for name in ("a0", "a1", "a2", "a3", "a4", "c")
        if TERMS[name].order <= options.max_order
    ]
    if options.exponents(lattice, n)[0] < -1:
        del natural["e"]  # A steep correction can have a large amplitude.

    def fitter(data: Measurements, terms: tuple[str, ...], y1_shift: int) -> Fit:
        ansatz = Ansatz((*shape, *terms), options.exponents(lattice, n, y1_shift))
        result = fit(ansatz, data, start, Constraints(natural))
        values = result.values
        if not (
            0 < values["y_t"] < lattice.dimension and 0 < values["a0"] < 1 and values["x_c"] > 0
        ):
            raise NoResult("unphysical parameters")
        return result

    return fitter


def _check_result(outcome: Outcome, bound: float) -> None:
    assert outcome.fit
    x_c, y_t, used = outcome.estimates["x_c"], outcome.estimates["y_t"], outcome.fit.data
    if y_t.total > y_t.value / 4 or x_c.total * used.sizes[-1] ** y_t.value > bound:
        raise NoResult("the data do not fix x_c and y_t; run longer, or add sizes or values of x")
    if not within_reach(used, outcome.fit.values, 1.5 * bound).all():
        raise NoResult(
            f"the data are too far from x_c (|x - x_c|·L^y_t > {bound:g}); run next.toml"
        )
