"""The scan over L_min and the correction terms, and the rule that turns it into one result.

docs/analysis.md states the rule; the constants below are its only settings.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from loopworm._errors import NoResult
from loopworm._estimate import Estimate
from loopworm._fitting.ansatz import TERMS
from loopworm._fitting.least_squares import Fit, profile_error
from loopworm._fitting.measurements import Measurements, Warn
from loopworm._fitting.options import Options

MIN_SIZES = 3
_ACCEPTABLE_P = 0.01
#: Down to here a result is still given, with a warning and wider errors.
_TOLERABLE_P = 1e-4
#: A fit is out if other terms describe the same data better by this much of Akaike's criterion.
_OUTSCORED = 6.0
#: What a parameter, and a measurement cut off, must gain in χ² to be worth it. Akaike's 2 for both
#: would often prefer a fit with several times the error, for no better reason than noise.
_PARAMETER_COST, _CUT_COST = 4.0, 2.5
_MIN_DOF = 0.5

#: (measurements, correction terms, shift of y_1 in units of its uncertainty) -> fit
Fitter = Callable[[Measurements, tuple[str, ...], int], Fit]


@dataclass
class Variant:
    L_min: int
    terms: tuple[str, ...]
    fit: Fit | None
    #: "chosen", "acceptable", or why it is neither.
    status: str
    #: Sizes beyond those that the parameters use up: only they test the dependence on L.
    spare_sizes: int = 0
    y1_shift: int = 0


@dataclass
class FitScan:
    """All that was tried for one observable, and the result if there is one."""

    observable: str
    data: Measurements
    variants: list[Variant] = field(default_factory=list)
    fit: Fit | None = None
    #: By the ansatz's parameter names.
    estimates: dict[str, Estimate] = field(default_factory=dict)
    #: Those that another observable has fixed.
    borrowed: dict[str, Estimate] = field(default_factory=dict)

    def estimate(self, parameter: str) -> Estimate:
        return (self.borrowed | self.estimates)[parameter]


def penalised_chi2(fit: Fit) -> float:
    return fit.chi2 + _PARAMETER_COST * fit.free_parameters - _CUT_COST * len(fit.data)


def _akaike(fit: Fit) -> float:
    return fit.chi2 + 2 * fit.free_parameters


def require_sizes(data: Measurements) -> None:
    if len(data.sizes) < MIN_SIZES:
        raise NoResult(
            f"too few sizes ({len(data.sizes)} usable); run at least {MIN_SIZES}, and better 6"
        )


def run_variant(
    fitter: Fitter, data: Measurements, terms: tuple[str, ...], y1_shift: int = 0
) -> Variant:
    spare = len(data.sizes) - 2 - sum(TERMS[name].order == 0 for name in terms)
    variant = Variant(data.sizes[0], terms, None, "too few sizes", spare, y1_shift)
    if spare >= 0:
        try:
            fit = fitter(data, terms, y1_shift)
        except NoResult as reason:
            variant.status = str(reason)
        else:
            variant.fit, variant.status = (
                (fit, "") if fit.dof >= _MIN_DOF else (None, "no freedom left")
            )
    return variant


def run_scan(
    fitter: Fitter, data: Measurements, term_sets: Sequence[tuple[str, ...]], cutoffs: Sequence[int]
) -> list[Variant]:
    admitted = data.where(np.greater_equal(data.L, min(cutoffs, default=0)))
    require_sizes(admitted)
    return [
        run_variant(fitter, admitted.where(np.greater_equal(admitted.L, L_min)), terms)
        for L_min in admitted.sizes[: 1 - MIN_SIZES]
        for terms in term_sets
    ]


def conclude(
    scan: FitScan, fitter: Fitter, parameters: Sequence[str], options: Options, warn: Warn
) -> None:
    """Judges `scan.variants` and fills in the result, or raises `NoResult`."""
    chosen, fit = _choose(scan, options.L_min)
    others = [t.fit for t in scan.variants if t.status == "acceptable" and t.fit]

    widening = 1.0
    if fit.p_value < _ACCEPTABLE_P:
        widening = math.sqrt(fit.chi2 / fit.dof)
        warn(f"poor χ² ({_quality(fit)}); the statistical errors are multiplied by {widening:.2f}")

    checks = []
    if not others or chosen.spare_sizes == 0:
        warn("too few sizes to compare fits with one another; the systematic error is a guess")
        checks.append(run_variant(fitter, fit.data, ()))
    shifted = []
    if {"b1", "e"} & set(chosen.terms) and options.y1_uncertainty != 0:
        shifted = [run_variant(fitter, fit.data, chosen.terms, shift) for shift in (-1, 1)]
    for variant in checks + shifted:
        variant.status = variant.status or "check"
    scan.variants += checks + shifted

    scan.fit = fit
    weights = [1.0, *(_weight(fit, other, parameters) for other in others)]
    for name in parameters:
        value, stat = fit.values[name], profile_error(fit, name) * widening
        spread = [other.values[name] - value for other in (fit, *others)]
        variance = float(np.average(np.square(spread), weights=weights))
        moves = [variant.fit.values[name] - value for variant in shifted if variant.fit]
        variance += float(np.mean(np.square(moves))) if moves else 0.0
        for check in checks:
            variance += max(stat, abs(check.fit.values[name] - value) if check.fit else 0.0) ** 2
        scan.estimates[name] = Estimate(value, stat, math.sqrt(variance))


def _choose(scan: FitScan, cutoffs: Sequence[int]) -> tuple[Variant, Fit]:
    fitted = [(variant, variant.fit) for variant in scan.variants if variant.fit]
    sizes = scan.data.sizes
    wanted = {min((L for L in sizes if cutoff <= L), default=0) for cutoff in cutoffs}
    candidates = [pair for pair in fitted if not cutoffs or pair[0].L_min in wanted]
    _judge(fitted, _ACCEPTABLE_P)
    if not candidates:
        reasons = sorted({variant.status for variant in scan.variants if not variant.fit})
        raise NoResult(f"no fit succeeds ({'; '.join(reasons)}); add sizes or values of x")

    tolerable = [pair for pair in candidates if pair[1].p_value >= _TOLERABLE_P]
    # A fit without a spare size absorbs any dependence on L, so it may not rescue the others.
    if any(variant.spare_sizes for variant, _ in candidates):
        candidates = [pair for pair in candidates if pair[0].spare_sizes]
        tolerable = [pair for pair in tolerable if pair[0].spare_sizes]
    if not tolerable:
        best = max((fit for _, fit in candidates), key=lambda fit: (fit.p_value, -fit.chi2))
        raise NoResult(
            f"poor χ² in every fit (at best {_quality(best)}); see the residuals, "
            "then add larger sizes or lower --max-distance"
        )
    acceptable = [pair for pair in tolerable if pair[0].status == "acceptable"]
    chosen, fit = min(acceptable or tolerable, key=lambda pair: penalised_chi2(pair[1]))
    # One outlier can put all fits near the threshold, which must not empty the comparison.
    _judge(fitted, min(_ACCEPTABLE_P, fit.p_value / 5))
    chosen.status = "chosen"
    return chosen, fit


def _judge(fitted: list[tuple[Variant, Fit]], lowest_p: float) -> None:
    for variant, fit in fitted:
        best = min(_akaike(other) for rival, other in fitted if rival.L_min == variant.L_min)
        if fit.p_value < lowest_p:
            variant.status = "poor χ²"
        else:
            variant.status = "outscored" if _akaike(fit) > best + _OUTSCORED else "acceptable"


def _weight(chosen: Fit, other: Fit, parameters: Sequence[str]) -> float:
    """A less precise fit strays by its own noise, so its weight falls faster than 1/variance.

    Its worst parameter decides: a fit that has lost x_c says nothing about y_t either.
    """
    nonlinear = [name for name in parameters if name in chosen.ansatz.nonlinear]
    deciding = nonlinear or parameters
    return min(1.0, *(chosen.error(name) / other.error(name) for name in deciding)) ** 3


def _quality(fit: Fit) -> str:
    return f"χ²/dof = {fit.chi2:.1f}/{fit.dof:.1f}"
