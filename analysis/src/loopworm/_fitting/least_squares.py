"""One Levenberg-Marquardt fit of an ansatz to correlated measurements."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import leastsq
from scipy.special import chdtrc

from loopworm._errors import NoResult
from loopworm._fitting.ansatz import Ansatz, Evaluator
from loopworm._fitting.measurements import Measurements
from loopworm._fitting.options import CORRECTIONS
from loopworm._input.columns import Floats

#: A term is dropped if, at its prior width, it moves the data by fewer error bars than this.
_NEGLIGIBLE_PULL = 0.1
#: A term is released if the data ask for this many times its prior width.
_RELEASE_FACTOR = 2.0
_SINGULAR_CONDITION = 1e9
_REJECTED_STEP = 1e30
#: The profile of χ² is followed out to this many error bars.
_PROFILE_REACH = 3.0


@dataclass(frozen=True)
class Constraints:
    """Knowledge from outside the data, which enters as further Gaussian measurements."""

    #: Parameter -> (centre, prior width).
    priors: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    #: The exponents for which the amplitudes' prior widths are meant. What is held is a term's
    #: size at the largest L, or a correction could take the leading term's place unnoticed.
    exponents: Mapping[str, float] = field(default_factory=dict)
    #: (x_c, y_t) and their covariance, where another fit has fixed them.
    critical: tuple[Floats, Floats] | None = None

    def rows(self, parameters: tuple[str, ...]) -> tuple[Floats, Floats]:
        """A and b such that A·parameters - b has unit variance. x_c and y_t come first."""
        unit = np.eye(len(parameters))
        matrix, target = np.empty((0, len(parameters))), np.empty(0)
        if self.critical:
            centre, covariance = self.critical
            whitening = np.linalg.inv(np.linalg.cholesky(covariance))
            matrix, target = whitening @ unit[:2], whitening @ centre
        for name, (middle, size) in self.priors.items():
            if name in parameters:
                matrix = np.vstack([matrix, unit[parameters.index(name)] / size])
                target = np.append(target, middle / size)
        return matrix, target


@dataclass(frozen=True)
class Fit:
    ansatz: Ansatz
    data: Measurements
    constraints: Constraints
    values: dict[str, float]
    covariance: Floats
    #: [parameter, measurement]: the shift that one error bar of a measurement causes.
    response: Floats
    chi2: float
    #: Fractional, since a term that its prior width holds costs less than a whole one.
    dof: float
    #: What was minimised: χ² and the constraints' share.
    cost: float

    def index(self, parameter: str) -> int:
        return self.ansatz.parameters.index(parameter)

    def error(self, parameter: str) -> float:
        return float(np.sqrt(self.covariance[self.index(parameter), self.index(parameter)]))

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.dof, self.chi2))

    @property
    def free_parameters(self) -> float:
        return len(self.data) - self.dof

    def pulls(self, data: Measurements) -> Floats:
        model = Evaluator(self.ansatz, data.x, data.L, data.is_slope)(self.values)[0]
        return (data.mean - model) / data.error


def fit(
    ansatz: Ansatz, data: Measurements, start: Mapping[str, float], constraints: Constraints
) -> Fit:
    """`start` gives the nonlinear parameters. Raises `NoResult` where the fit fails."""
    with np.errstate(all="ignore"):
        ansatz = _without_negligible_terms(ansatz, data, start, constraints)
        result = _minimise(ansatz, data, start, constraints)
        vector = np.array(list(result.values.values()))
        vector *= _Problem(ansatz, data, constraints).rescaling(vector)
        rescaled = dict(zip(result.values, vector, strict=True))
        held = {
            name: (centre, size)
            for name, (centre, size) in constraints.priors.items()
            if abs(rescaled.get(name, centre) - centre) < _RELEASE_FACTOR * size
        }
        if len(held) < len(constraints.priors):
            result = _minimise(ansatz, data, result.values, replace(constraints, priors=held))
    return result


def profile_error(result: Fit, parameter: str) -> float:
    """The error from the covariance, or more if χ² rises more slowly than that promises.

    An exponent can trade against a correction term along a curved valley, which the covariance at
    the minimum does not see. So hold the parameter three error bars away and fit the rest again.
    """
    error = result.error(parameter)
    widest, along = error, result.covariance[result.index(parameter)] / error**2
    for side in (-1, 1):
        trial_error = error
        for _ in range(3):
            held = result.values[parameter] + side * _PROFILE_REACH * trial_error
            pinned = {**result.constraints.priors, parameter: (held, error / 100)}
            constraints = replace(result.constraints, priors=pinned)
            try:
                with np.errstate(all="ignore"):
                    moves = along * (held - result.values[parameter])
                    start = {
                        name: v + moves[k] for k, (name, v) in enumerate(result.values.items())
                    }
                    rise = _minimise(result.ansatz, result.data, start, constraints).cost
            except NoResult:
                break
            shortfall = _PROFILE_REACH / np.sqrt(max(rise - result.cost, 2.0))
            if shortfall < 1.1:
                break
            trial_error *= shortfall
        widest = max(widest, trial_error)
    return widest


def _without_negligible_terms(
    ansatz: Ansatz, data: Measurements, start: Mapping[str, float], constraints: Constraints
) -> Ansatz:
    jacobian = data.whiten(Evaluator(ansatz, data.x, data.L, data.is_slope)(start)[1])
    reach = dict(zip(ansatz.parameters, np.linalg.norm(jacobian, axis=0), strict=True))
    negligible = {
        name
        for name, (_, size) in constraints.priors.items()
        # a1 stays, since it carries the error of x_c even where x equals the estimate.
        if name not in ("a1", *CORRECTIONS) and reach.get(name, 0) * size < _NEGLIGIBLE_PULL
    }
    return replace(ansatz, terms=tuple(name for name in ansatz.terms if name not in negligible))


class _Problem:
    """Whitened residuals, of the measurements and then of the constraints.

    The amplitudes enter linearly and are solved for at each step (variable projection), which
    straightens the narrow valleys that the minimiser would otherwise crawl along.
    """

    def __init__(self, ansatz: Ansatz, data: Measurements, constraints: Constraints) -> None:
        self._data, self._names, self._count = data, ansatz.parameters, len(ansatz.nonlinear)
        self._evaluate = Evaluator(ansatz, data.x, data.L, data.is_slope)
        self._matrix, self._target = constraints.rows(self._names)
        self._growth = np.log(data.L.max()) * ansatz.growth()
        self._anchor = np.array([constraints.exponents.get(name, 0) for name in ansatz.nonlinear])
        self._growth *= [name in constraints.exponents for name in ansatz.nonlinear]
        self._last: tuple[bytes, Floats] = (b"", np.empty(0))

    def rescaling(self, vector: Floats) -> Floats:
        """The factors that take the parameters to the exponents of the constraints."""
        return np.asarray(np.exp(self._growth @ (vector[: self._count] - self._anchor)))

    def at(self, vector: Floats) -> Floats:
        """The residuals in the first column, and their Jacobian in the others."""
        model, jacobian = self._evaluate(dict(zip(self._names, vector, strict=True)))
        measured = self._data.whiten(np.column_stack([model - self._data.mean, jacobian]))
        scale = self.rescaling(vector)
        outside = np.column_stack(
            [self._matrix @ (scale * vector) - self._target, self._matrix * scale]
        )
        outside[:, 1 : 1 + self._count] += (self._matrix * scale * vector) @ self._growth
        return np.vstack([measured, outside])

    def complete(self, nonlinear: Floats) -> tuple[Floats, Floats]:
        """All parameters, with the best amplitudes, and the inverse of the amplitudes' Jacobian."""
        vector = np.concatenate([nonlinear, np.zeros(len(self._names) - self._count)])
        both = self.at(vector)
        inverse = _pseudo_inverse(both[:, 1 + self._count :])
        vector[self._count :] = -inverse @ both[:, 0]
        return vector, inverse

    def _projected(self, nonlinear: Floats) -> Floats:
        if nonlinear.tobytes() != self._last[0]:
            vector, inverse = self.complete(nonlinear)
            outer, linear = np.hsplit(self.at(vector), [1 + self._count])
            self._last = (nonlinear.tobytes(), outer - linear @ (inverse @ outer))
        return self._last[1]

    def minimum(self, start: Floats) -> Floats:
        if len(self._data) + len(self._target) < len(self._names):
            raise NoResult("more parameters than measurements")
        # A trial step may land where the amplitudes are singular; it must only be turned down.
        failure = np.full((len(self._projected(start)), 1 + self._count), _REJECTED_STEP)

        def guarded(nonlinear: Floats) -> Floats:
            try:
                return self._projected(nonlinear)
            except NoResult:
                return failure

        nonlinear, _, _, _, status = leastsq(
            lambda point: guarded(point)[:, 0].copy(),
            start,
            Dfun=lambda point: guarded(point)[:, 1:].copy(),
            full_output=True,
            xtol=1e-13,
            ftol=1e-6,
            maxfev=60,
        )
        if status in (0, 5):
            raise NoResult("no convergence")
        return self.complete(nonlinear)[0]


def _pseudo_inverse(jacobian: Floats) -> Floats:
    norms = np.linalg.norm(jacobian, axis=0)
    if not np.all(np.isfinite(norms) & (norms > 0)):
        raise NoResult("singular covariance")
    left, singular, right = np.linalg.svd(jacobian / norms, full_matrices=False)
    if singular[-1] * _SINGULAR_CONDITION < singular[0]:
        raise NoResult("singular covariance")
    return np.asarray((right.T / singular) @ left.T / norms[:, None])


def _minimise(
    ansatz: Ansatz, data: Measurements, start: Mapping[str, float], constraints: Constraints
) -> Fit:
    problem = _Problem(ansatz, data, constraints)
    vector = problem.minimum(np.array([start[name] for name in ansatz.nonlinear]))
    both = problem.at(vector)
    residuals, jacobian = both[:, 0], both[:, 1:]
    inverse = _pseudo_inverse(jacobian)
    measured = len(data)
    dof = measured - float(np.sum(jacobian[:measured] * inverse[:, :measured].T))
    response = data.response_to_errors(inverse[:, :measured])
    # Where the correlation of a slope with its value is unknown, take the worst sign and size.
    pairs = np.abs(response * np.roll(response, 1, axis=1))[:, np.isnan(data.correlation)]
    covariance = inverse @ inverse.T + np.diag(2 * pairs.sum(axis=1))
    values = dict(zip(ansatz.parameters, map(float, vector), strict=True))
    chi2, cost = float(np.sum(residuals[:measured] ** 2)), float(np.sum(residuals**2))
    return Fit(ansatz, data, constraints, values, covariance, response, chi2, dof, cost)
