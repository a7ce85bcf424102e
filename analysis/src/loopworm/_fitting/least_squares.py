"""The one fitter: it minimises rᵀC⁻¹r + Σ ((parameter - centre)/width)², for r = model - data."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, optimize, special

from loopworm._errors import NoResult
from loopworm._fitting.settings import Prior
from loopworm._input.columns import Floats

#: By name. In a model each is a row of numbers, which may be complex.
Parameters = Mapping[str, Any]
#: Returns [datum, column of the parameters].
Model = Callable[[Parameters], Any]
NO_MINIMUM = "the fit does not converge"
_STEP = 1e-30


def differentiate(model: Model, at: Mapping[str, float]) -> tuple[Floats, Floats]:
    """The model and its Jacobian, exact to rounding: by the complex step of Squire and Trapp."""
    columns = np.array(list(at.values()))[:, None] + 1j * _STEP * np.eye(len(at))
    found = model(dict(zip(at, columns, strict=True)))
    return found[..., 0].real, found.imag / _STEP


def p_value(chi2: float, dof: float, redundancy: int = 1) -> float:
    """`redundancy` is how often a fluctuation may count, because correlations are unknown."""
    return float(special.chdtrc(max(dof / redundancy, 1), chi2 / redundancy))


@dataclass(frozen=True)
class Solution:
    priors: Mapping[str, Prior]
    best: Mapping[str, float]
    #: [parameter, parameter], 0 for those that are held.
    covariance: Floats
    #: [parameter, datum]: how the minimum moves with the data.
    response: Floats
    #: Of the data alone. A parameter takes a degree of freedom as far as the data fix it.
    chi2: float
    dof: float
    #: Of the function: with the priors' share.
    minimum: float

    def from_priors(self, gradient: Floats) -> dict[str, Any]:
        """What each prior adds to the variance of a function, or one for each column."""
        moves = zip(self.priors.items(), self.covariance @ gradient, strict=True)
        return {name: (move / prior.width) ** 2 for (name, prior), move in moves if prior.width}


def minimise(
    model: Model,
    data: Floats,
    covariance: Floats,
    priors: Mapping[str, Prior],
    start: Mapping[str, float] | None = None,
    cauchy: float = 0,
    leap: bool = False,
) -> Solution:
    """It starts at the priors' centres, but for those in `start`.

    `cauchy` is the scale of Cauchy's loss, if that is to replace the squares. With `leap`,
    undamped steps improve the start first.
    """
    errors = np.sqrt(np.diag(covariance))
    root = linalg.cholesky(covariance / np.outer(errors, errors), lower=True, check_finite=False)
    whitening = linalg.lapack.dtrtri(root, lower=True)[0] / errors
    centres, widths = np.array(list(priors.values()), dtype=float).T
    free = widths > 0
    stiffness = np.diag(1 / widths[free])

    def at(shift: Floats) -> dict[str, float]:
        values = centres.copy()
        values[free] += shift
        return dict(zip(priors, values.tolist(), strict=True))

    def residuals(shift: Floats) -> Floats:
        return np.concatenate([whitening @ (model(at(shift))[:, 0] - data), stiffness @ shift])

    def jacobian(shift: Floats) -> Floats:
        return np.vstack([whitening @ differentiate(model, at(shift))[1][:, free], stiffness])

    first = np.array([(start or {}).get(name, one.centre) for name, one in priors.items()])
    first = (first - centres)[free]
    how = {"loss": "cauchy", "f_scale": cauchy, "ftol": 1e-4} if cauchy else {"method": "lm"}
    try:
        first = _leap(residuals, jacobian, first) if leap else first
        found = optimize.least_squares(
            residuals, first, jacobian, x_scale="jac", max_nfev=200, **how
        )
        rows = jacobian(found.x) if cauchy else found.jac
        inverse = inverse_of_gram(rows)
    except ValueError as reason:
        raise NoResult(NO_MINIMUM) from reason
    if not (found.success and math.isfinite(found.cost) and np.isfinite(inverse).all()):
        raise NoResult(NO_MINIMUM)
    whole, response = np.zeros((len(free), len(free))), np.zeros((len(free), len(data)))
    whole[np.ix_(free, free)] = inverse
    response[free] = inverse @ rows[: len(data)].T @ whitening
    fixed_by_data = free.sum() - float(np.diag(inverse) @ widths[free] ** -2)
    chi2 = float(np.sum(found.fun[: len(data)] ** 2))
    dof = max(len(data) - fixed_by_data, 1e-3)
    return Solution(priors, at(found.x), whole, response, chi2, dof, 2 * found.cost)


def _leap(
    residuals: Callable[[Floats], Floats],
    jacobian: Callable[[Floats], Floats],
    point: Floats,
) -> Floats:
    """The best point on the path of Gauss and Newton.

    A product of parameters makes a narrow, curved valley. These steps cut across its bends, where
    a method that must descend at every step takes a hundred.
    """
    best, least, before = point, math.inf, math.inf
    for _ in range(20):
        misses = residuals(point)
        if (cost := float(misses @ misses)) < least:
            best, least = point, cost
        if not abs(cost - before) > 1e-3:
            break
        rows, before = jacobian(point), cost
        point = point - inverse_of_gram(rows) @ (misses @ rows)
    return best


def inverse_of_gram(rows: Floats) -> Floats:
    """(AᵀA)⁻¹, by way of A = QR, since priors and errors may differ by many decades."""
    triangle = linalg.qr(rows, mode="r", check_finite=False)[0][: rows.shape[1]]
    inverse, is_singular = linalg.lapack.dtrtri(triangle)
    if is_singular:
        raise NoResult("the data leave a parameter open")
    return np.asarray(inverse @ inverse.T)
