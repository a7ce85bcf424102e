"""The average of joint fits over the lower cutoff in L and over the correction terms."""

import math
from dataclasses import dataclass, replace

import numpy as np

from loopworm._errors import NoResult
from loopworm._estimate import Estimate
from loopworm._fitting.options import CORRECTIONS
from loopworm._fitting.scan import MIN_SIZES
from loopworm._input.descriptions import DIMENSIONLESS
from loopworm._joint.ansatz import Ansatz, Term, terms_of
from loopworm._joint.evidence import tuned
from loopworm._joint.points import Points, Weighted
from loopworm._joint.priors import LOOSE_WIDTHS
from loopworm._joint.solver import Solution, solve
from loopworm._joint.window import Problem, Window, ansatz_for

_TERM_SETS = (tuple(name for name in CORRECTIONS if name != "b3"), CORRECTIONS)
#: Successive cutoffs differ by at least this factor, and there are at most so many.
_CUTOFF_STEP, _MAX_CUTOFFS = 1.2, 5


@dataclass(frozen=True, eq=False)
class JointVariant:
    L_min: int
    terms: tuple[str, ...]
    #: Whether the priors of the correction exponents are loosened.
    loose: bool
    solution: Solution
    weight: float = 0.0


@dataclass(frozen=True)
class Average:
    variants: list[JointVariant]
    estimates: dict[str, Estimate]
    #: Before any cutoff.
    data: Weighted

    @property
    def best(self) -> JointVariant:
        return max(self.variants, key=lambda variant: variant.weight)

    @property
    def p_value(self) -> float:
        return self.best.solution.p_value


def level_name(observable: str) -> str:
    """Of the universal value at x_c."""
    return {"R": "R0", "Ql": "Q0", "Qb": "Q0"}.get(observable, f"{observable}_0")


def reported(solution: Solution) -> dict[str, str | Term]:
    """The parameters that are results, by their names in fits.csv."""
    ansatz = solution.ansatz
    found: dict[str, str | Term] = {name: name for name in list(ansatz.priors)[:-3]}
    for name, kind in ansatz.scaling.items():
        if kind == DIMENSIONLESS:
            found.setdefault(level_name(name), Term(name, 0))
    return found


def cutoffs(points: Points, problem: Problem) -> list[int]:
    """Each leaves every observable enough sizes, and one to spare where there are that many."""
    sizes = points.sizes
    if wanted := problem.options.L_min:
        sizes = sorted(
            {min((L for L in sizes if cutoff <= L), default=0) for cutoff in wanted} - {0}
        )
    found = sizes[:1]
    for size in sizes[1:]:
        rest = points.where(np.greater_equal(points.L, size))
        fewest = min(rest.sizes_of(name) for name in rest.observables)
        spaced = size >= _CUTOFF_STEP * found[-1] and len(found) < _MAX_CUTOFFS
        if fewest >= MIN_SIZES and (wanted or (spaced and len(rest.sizes) > MIN_SIZES)):
            found.append(size)
    return found


def fullest_fit(data: Weighted, problem: Problem, window: Window) -> Solution:
    """With every term, and with priors whose widths suit the data."""
    switches = tuple(set().union(*problem.options.term_sets or _TERM_SETS))
    first = solve(ansatz_for(data, problem, window, switches), data, window.values)
    window = replace(window, scales=tuned(first))
    return solve(ansatz_for(data, problem, window, switches), data, first.values)


def _choices(fullest: Ansatz, problem: Problem) -> list[tuple[tuple[str, ...], bool, Ansatz]]:
    """Each set of terms, and the last once more with loose exponents, in case they are others."""
    choices = []
    for switches in problem.options.term_sets or _TERM_SETS:
        allowed = set(terms_of(fullest.scaling, switches, problem.options.max_order))
        terms = tuple(term for term in fullest.terms if term in allowed)
        choices.append((switches, False, replace(fullest, terms=terms)))
    if problem.options.y1_uncertainty is None:
        switches, _, last = choices[-1]
        loose = {name: (last.priors[name][0], width) for name, width in LOOSE_WIDTHS.items()}
        choices.insert(0, (switches, True, replace(last, priors={**last.priors, **loose})))
    return choices


def average(fullest: Solution, problem: Problem) -> Average:
    """Weights are exp(-AIC/2), with AIC = χ² of data and priors + 2·parameters + 2·data cut off."""
    data, fitted, choices = fullest.data, [], _choices(fullest.ansatz, problem)
    for L_min in cutoffs(data.points, problem):
        rest = data.where(np.greater_equal(data.points.L, L_min))
        start = fullest.values
        for switches, loose, own in reversed(choices):
            try:
                solution = solve(own, rest, start)
            except NoResult:
                continue
            fitted.append(JointVariant(L_min, switches, loose, solution))
            start = solution.values
    if not fitted:
        raise NoResult("no fit converges")

    aic = (
        np.array([one.solution.augmented_chi2 - 2 * one.solution.dof for one in fitted])
        / data.redundancy
    )
    weights = np.exp((aic.min() - aic) / 2)
    weights /= weights.sum()
    variants = [replace(one, weight=float(w)) for one, w in zip(fitted, weights, strict=True)]
    estimates = {name: _estimate(variants, key) for name, key in reported(fullest).items()}
    return Average(variants, estimates, data)


def _estimate(variants: list[JointVariant], key: str | Term) -> Estimate:
    """The systematic error holds what the priors leave open, and the scatter of the fits."""
    weights = np.array([one.weight for one in variants])
    values = np.array([one.solution.parameters[one.solution.index(key)] for one in variants])
    noise, priors = weights @ np.array([one.solution.variances(key) for one in variants])
    mean = float(weights @ values)
    return Estimate(mean, math.sqrt(noise), math.sqrt(priors + weights @ (values - mean) ** 2))
