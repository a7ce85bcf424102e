"""The points near enough to x_c for the ansatz, and the scales of its priors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from loopworm._errors import NoResult
from loopworm._fitting.measurements import Measurements
from loopworm._fitting.options import CORRECTIONS, Options
from loopworm._fitting.scan import MIN_SIZES
from loopworm._input.columns import Mask
from loopworm._input.descriptions import DIMENSIONLESS
from loopworm._joint.ansatz import POWERS, Ansatz, Scales, Term, terms_of
from loopworm._joint.bracket import FRACTIONS
from loopworm._joint.outliers import Outlier
from loopworm._joint.points import Points, Weighted, weigh
from loopworm._joint.priors import Prior
from loopworm._joint.solver import Solution, solve

#: The bound on |ln(x/x_c)|, which holds back small sizes where the transition is wide.
_MAX_TAU = 0.15
_PILOT_PASSES, _PILOT_Y_T = 4, 0.1
#: The pilot adds this relative error to all data, so that no single number can mislead it.
_PILOT_BLUR = 0.01
#: It all but ignores what it misses by more than this many of those errors.
_GROSS = 5
#: A term is dropped if, at its prior's width, it moves the data by fewer error bars than this.
_NEGLIGIBLE_PULL = 0.03


@dataclass(frozen=True)
class Problem:
    """What stays the same in all fits of one group."""

    scaling: Mapping[str, str]
    dimension: int
    correction_priors: Mapping[str, Prior]
    options: Options


@dataclass(frozen=True)
class Window:
    """The points with |s| ≤ `bound`, around rough `values` of the parameters."""

    values: Mapping[str, float]
    scales: Scales
    bound: float = 1.0
    #: Numbers so wrong, as by a slip in a spreadsheet, that a full fit would lose its way.
    gross: tuple[Outlier, ...] = ()

    def holds(self, points: Points | Measurements) -> Mask:
        tau = np.log(points.x / self.values["x_c"])
        s = self.scales.s(self.values, points.x, points.L)
        return (np.abs(s) <= self.bound) & (np.abs(tau) <= _MAX_TAU * max(self.bound, 1))

    @property
    def unit(self) -> float:
        """|x - x_c|·L^y_t at s = 1."""
        return float(self.values["x_c"] * self.scales.L ** self.values["y_t"] / self.scales.rate)

    @property
    def distance(self) -> float:
        """The bound on |x - x_c|·L^y_t."""
        return self.bound * self.unit

    def half_width(self, L: float) -> float:
        widest = -math.expm1(-_MAX_TAU * max(self.bound, 1)) * self.values["x_c"]
        return float(min(self.distance / L ** self.values["y_t"], widest))

    def halved(self, points: Points) -> "Window":
        """Half as wide as the range that the points inside span."""
        s = self.scales.s(self.values, points.x, points.L)[self.holds(points)]
        return replace(self, bound=float(np.abs(s).max(initial=0)) / 2)

    def select(self, points: Points, problem: Problem) -> Points:
        """The points inside, and the observables that keep enough sizes there."""
        near = points.where(self.holds(points))
        kept = [name for name in near.observables if near.sizes_of(name) >= MIN_SIZES]
        if not any(problem.scaling[name] == DIMENSIONLESS for name in kept):
            raise NoResult(f"the data are too far from x_c to leave {MIN_SIZES} sizes")
        return near.only(kept)


def find_window(points: Points, problem: Problem, guess: Mapping[str, float]) -> Window:
    """Refines the guess with blurred data, until the window stops moving."""
    middle = _middle(points)
    values = {name: guess[name] for name in ("x_c", "y_t")}
    scales = Scales(
        middle, points.sizes[0], guess["rate"] * middle ** guess["y_t"], {}, points.sizes[0] / 2
    )
    window, inside = _bounded(Window(values, scales), problem.options), np.empty(0, dtype=bool)
    for _ in range(_PILOT_PASSES):
        if np.array_equal(inside, inside := window.holds(points)):
            break
        near = window.select(points, problem)
        window = _with_heights(window, near, problem)
        window = _bounded(_pilot(near, problem, window, guess["y_t"]), problem.options)
    near = window.select(points, problem)
    if set(near.observables) - set(window.scales.heights):
        window = _with_heights(window, near, problem)
    return window


def _pilot(points: Points, problem: Problem, window: Window, y_t: float) -> Window:
    blur = np.hypot(points.error, _PILOT_BLUR * points.mean)
    errors, values = 10 * blur, window.values
    for attempt in range(_PILOT_PASSES):
        data = weigh(replace(points, error=errors))
        ansatz = ansatz_for(data, problem, window, CORRECTIONS)
        # A low y_t widens the window, and far points keep it low. The slopes' own growth holds it.
        priors = {**ansatz.priors, "y_t": (y_t, _PILOT_Y_T)}
        try:
            pilot = solve(replace(ansatz, priors=priors), data, values)
        except NoResult as reason:
            raise NoResult("the data are too far from x_c") from reason
        misses = np.abs(points.mean - ansatz.model(pilot.parameters, points.x, points.L)[0])
        if attempt and not np.any(misses > _GROSS * errors):
            break
        errors, values = np.fmax(blur, misses**2 / blur / _GROSS), pilot.values
        if not attempt:  # The first guess at the scales is too rough to judge any result by.
            window, errors = _after(pilot, window), np.fmax(blur, misses / 3)
    gross = []
    for k, cells in enumerate(misses > _GROSS * blur):
        x, L, pulls = float(points.x[k]), int(points.L[k]), misses[k] / points.error[k]
        if cells.sum() > 2:
            gross.append(Outlier("", x, L, float(np.nanmax(pulls))))
        else:
            gross += [Outlier(points.rows[i], x, L, float(pulls[i])) for i in np.flatnonzero(cells)]
    if len({(one.x, one.L) for one in gross if points.sizes[0] < one.L}) > max(len(points) / 3, 2):
        raise NoResult("the data are too far from x_c")
    return replace(_after(pilot, window), gross=tuple(gross))


def _middle(points: Points) -> float:
    """The size about which the slopes are best known. Priors set there favour no value of y_t."""
    noise = np.abs(points.error / points.mean)[:, 1::2]
    weights = np.nansum(1 / (noise**2 + 0.02**2), axis=1) + 1
    return math.exp(np.average(np.log(points.L), weights=weights))


def _bounded(window: Window, options: Options) -> Window:
    if options.max_distance is None:
        return window
    return replace(window, bound=options.max_distance / window.unit)


def _with_heights(window: Window, points: Points, problem: Problem) -> Window:
    """Adds the powers of L and the heights of the observables that have none yet."""
    values, heights = dict(window.values), dict(window.scales.heights)
    for k, name in enumerate(points.observables):
        if name in heights:
            continue
        own = points.where(np.abs(points.mean[:, 2 * k]) > 0)
        columns = [np.ones(len(own)), window.scales.s(values, own.x, own.L)]
        if problem.scaling[name] in POWERS:
            columns.append(np.log(own.L / window.scales.L))
        # The last line keeps the dependence on s near 0 where nothing fixes it.
        design = np.vstack([np.column_stack(columns), 0.1 * np.eye(len(columns))[1]])
        logs = np.append(np.log(np.abs(own.mean[:, 2 * k])), 0)
        rough = np.linalg.lstsq(design, logs, rcond=None)[0]
        heights[name] = math.exp(rough[0])
        if problem.scaling[name] in POWERS:
            exponent, factor, dimensions = POWERS[problem.scaling[name]]
            values[exponent] = float(rough[2] + dimensions * problem.dimension) / factor
    return replace(window, values=values, scales=replace(window.scales, heights=heights))


def _after(pilot: Solution, window: Window) -> Window:
    """The steepest observable sets the unit of s."""
    values = dict(window.values) | {"x_c": pilot.values["x_c"]}
    if not 0 < pilot.values["y_t"] < pilot.ansatz.dimension + 1:
        return replace(window, values=values)
    values |= {name: pilot.values[name] for name in values if pilot.error(name) < 0.3}

    level, slope, rates = {}, {}, []
    for name in pilot.ansatz.scaling:
        a0, a1 = (abs(pilot.parameters[pilot.index(Term(name, k))]) for k in (0, 1))
        level[name], slope[name] = a0, a1
        if pilot.error(Term(name, 1)) < a1 / 2 and pilot.error(Term(name, 0)) < a0 / 2:
            rates.append(a1 / a0 / (max(1 - a0, 0.02) if name in FRACTIONS else 1))
    stretch = max(rates, default=1.0)
    heights = {name: max(slope[name] / stretch, level[name] / 4) for name in level}
    scales = replace(window.scales, rate=window.scales.rate * stretch, heights=heights)
    return replace(window, values=values, scales=scales)


def ansatz_for(
    data: Weighted, problem: Problem, window: Window, switches: tuple[str, ...]
) -> Ansatz:
    """Without the higher powers of x - x_c that these data cannot see."""
    points, values = data.points, window.values
    scaling = {name: problem.scaling[name] for name in points.observables}
    exponents = ["y_t", *(POWERS[kind][0] for kind in scaling.values() if kind in POWERS)]
    # These only keep the steps finite. Their centres come from the data.
    priors = {"x_c": (values["x_c"], values["x_c"])} | {y: (values[y], 0.5) for y in exponents}
    priors |= problem.correction_priors
    terms = tuple(terms_of(scaling, switches, problem.options.max_order))
    ansatz = Ansatz(scaling, problem.dimension, priors, window.scales, terms)

    generous = replace(ansatz, scales=replace(window.scales, curvature=2 * window.scales.curvature))
    basis = ansatz.basis(np.array([centre for centre, _ in priors.values()]), points.x, points.L)
    reach = np.linalg.norm(ansatz.whitened_basis(data.whitening, points.x, basis), axis=(0, 1))
    seen = reach * generous.widths[len(priors) :] > _NEGLIGIBLE_PULL
    kept = (
        term for term, ok in zip(terms, seen, strict=True) if ok or term.order + term.analytic < 2
    )
    return replace(ansatz, terms=tuple(kept))
