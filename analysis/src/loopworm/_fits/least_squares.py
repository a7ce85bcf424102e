"""One Levenberg-Marquardt fit of an ansatz to correlated measurements."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import leastsq
from scipy.special import chdtrc

from loopworm._errors import NoResult
from loopworm._fits.ansatz import CORRECTIONS, Ansatz, Evaluator
from loopworm._fits.measurements import Measurements
from loopworm._input.columns import Floats

#: A term is dropped if, at its natural size, it moves the data by fewer error bars than this.
_NEGLIGIBLE_PULL = 0.1
#: A term is released if the data ask for this many times its natural size.
_RELEASE_FACTOR = 2.0
_SINGULAR_CONDITION = 1e9


@dataclass(frozen=True)
class Constraints:
    """Knowledge from outside the data, which enters as further Gaussian measurements."""

    #: Amplitude -> (centre, natural size).
    natural: Mapping[str, tuple[float, float]] = field(default_factory=dict)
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
        for name, (middle, size) in self.natural.items():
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
    #: Fractional, since a term that its natural size holds costs less than a whole one.
    dof: float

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
        held = {
            name: (centre, size)
            for name, (centre, size) in constraints.natural.items()
            if abs(result.values.get(name, centre) - centre) < _RELEASE_FACTOR * size
        }
        if len(held) < len(constraints.natural):
            result = _minimise(ansatz, data, result.values, replace(constraints, natural=held))
    return result


def _without_negligible_terms(
    ansatz: Ansatz, data: Measurements, start: Mapping[str, float], constraints: Constraints
) -> Ansatz:
    jacobian = data.whiten(Evaluator(ansatz, data.x, data.L, data.is_slope)(start)[1])
    reach = dict(zip(ansatz.parameters, np.linalg.norm(jacobian, axis=0), strict=True))
    negligible = {
        name
        for name, (_, size) in constraints.natural.items()
        # a1 stays, since it carries the error of x_c even where x equals the estimate.
        if name not in ("a1", *CORRECTIONS) and reach.get(name, 0) * size < _NEGLIGIBLE_PULL
    }
    return replace(ansatz, terms=tuple(name for name in ansatz.terms if name not in negligible))


class _Problem:
    """Whitened residuals and their Jacobian: the measurements, then the constraints."""

    def __init__(self, ansatz: Ansatz, data: Measurements, constraints: Constraints) -> None:
        self.data, self.names = data, ansatz.parameters
        self._evaluate = Evaluator(ansatz, data.x, data.L, data.is_slope)
        self.matrix, self.target = constraints.rows(self.names)
        self._last: tuple[bytes, Floats] = (b"", np.empty(0))

    def _both(self, vector: Floats) -> Floats:
        if vector.tobytes() != self._last[0]:
            data, values = self.data, dict(zip(self.names, vector, strict=True))
            model, jacobian = self._evaluate(values)
            measured = data.whiten(np.column_stack([model - data.mean, jacobian]))
            outside = np.column_stack([self.matrix @ vector - self.target, self.matrix])
            self._last = (vector.tobytes(), np.vstack([measured, outside]))
        return self._last[1]

    def residuals(self, vector: Floats) -> Floats:
        return self._both(vector)[:, 0].copy()

    def jacobian(self, vector: Floats) -> Floats:
        return self._both(vector)[:, 1:].copy()


def _pseudo_inverse(jacobian: Floats) -> Floats:
    norms = np.linalg.norm(jacobian, axis=0)
    if len(jacobian) < len(norms):
        raise NoResult("more parameters than measurements")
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
    count = len(ansatz.nonlinear)
    if len(data) + len(problem.target) < len(problem.names):
        raise NoResult("more parameters than measurements")
    # The amplitudes enter linearly, so their starting values follow from the others.
    vector = np.array([start[name] for name in ansatz.nonlinear] + [0.0] * len(ansatz.terms))
    linear = _pseudo_inverse(problem.jacobian(vector)[:, count:])
    vector[count:] = -linear @ problem.residuals(vector)

    vector, _, _, _, status = leastsq(
        problem.residuals, vector, Dfun=problem.jacobian, full_output=True,
        xtol=1e-13, ftol=1e-7, maxfev=60,
    )  # fmt: skip
    residuals, jacobian = problem.residuals(vector), problem.jacobian(vector)
    if status in (0, 5) or not np.all(np.isfinite(residuals)):
        raise NoResult("no convergence")

    inverse = _pseudo_inverse(jacobian)
    measured = len(data)
    dof = measured - float(np.sum(jacobian[:measured] * inverse[:, :measured].T))
    response = data.response_to_errors(inverse[:, :measured])
    # Where the correlation of a slope with its value is unknown, take the worst sign and size.
    pairs = np.abs(response * np.roll(response, 1, axis=1))[:, np.isnan(data.correlation)]
    covariance = inverse @ inverse.T + np.diag(2 * pairs.sum(axis=1))
    values = dict(zip(problem.names, map(float, vector), strict=True))
    chi2 = float(np.sum(residuals[:measured] ** 2))
    return Fit(ansatz, data, constraints, values, covariance, response, chi2, dof)
