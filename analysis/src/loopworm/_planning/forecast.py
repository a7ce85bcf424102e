"""What more data would do to the errors of a joint fit, and where they would do most.

The fitted ansatz says what a point at any (x, L) would tell. The errors and times of the fitted
points say what it would cost; beyond the largest size they go on as powers of L.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from loopworm._input.columns import Floats
from loopworm._joint.ansatz import terms_of
from loopworm._joint.average import reported
from loopworm._joint.fit import JointFit
from loopworm._joint.points import whitening
from loopworm._planning.noise import Noise, trend

_SLICES = 50


class Forecast:
    """Predicts total errors. A plan is a list of (x, L, core_seconds), burn-in included.

    >>> forecast = lw.fit(results)[0].forecast()
    >>> forecast.errors([(0.51808, 128, 600)])["x_c"]
    >>> forecast.allocate([(0.51808, L) for L in (16, 32, 64, 128)], core_seconds=600)
    """

    def __init__(self, joint: JointFit) -> None:
        solution, points = joint.solution, joint.solution.data.points
        self._joint, self._points = joint, points
        # Without counts or times, assume equal counts and a cost that grows with the volume.
        self._samples = _positive_or(points.samples, np.full(len(points), 1e5))
        guess = 1e-8 * self._samples * points.L**joint.problem.dimension
        self._seconds = _positive_or(points.core_seconds, guess)
        self._noise = Noise(solution, self._seconds)

        # New points may lie far enough from x_c to see the terms that the fit has dropped.
        old, options = solution.ansatz, joint.problem.options
        terms = terms_of(old.scaling, joint.average.best.terms, options.max_order)
        self._ansatz = replace(old, terms=tuple(terms))
        count = len(old.priors)
        kept = [*range(count), *(count + terms.index(term) for term in old.terms)]
        self._parameters = np.zeros(count + len(terms))
        self._parameters[kept] = solution.parameters
        self._covariance = np.eye(len(self._parameters))
        self._covariance[np.ix_(kept, kept)] = solution.covariance
        self._index = {name: kept[solution.index(key)] for name, key in reported(solution).items()}

    @property
    def core_seconds(self) -> float:
        """What the fitted points have cost."""
        return float(self._seconds.sum())

    def seconds_per_sample(self, L: float) -> float:
        paces = self._seconds / self._samples
        return float(trend(self._points.L, paces, np.array([L]), np.ones(len(paces)))[0])

    def errors(self, plan: Iterable[tuple[float, float, float]] = ()) -> dict[str, float]:
        """The total error of each parameter, once the plan has been added to the data."""
        x, L, seconds = np.array(list(plan), dtype=float).reshape(-1, 3).T
        covariance = self._covariance
        if len(x):
            rows = (self._per_second(x, L) * np.sqrt(seconds)[:, None, None]).reshape(
                -1, len(covariance)
            )
            root = np.linalg.cholesky(covariance)
            seen = rows @ root
            covariance = root @ np.linalg.solve(np.eye(len(root)) + seen.T @ seen, root.T)
        shrinking = np.sqrt(np.diag(covariance) / np.diag(self._covariance))
        return {
            name: self._joint.estimates[name].total * float(shrinking[index])
            for name, index in self._index.items()
        }

    def allocate(
        self,
        candidates: Sequence[tuple[float, float]],
        core_seconds: float,
        weights: Mapping[str, float] | None = None,
        committed: Sequence[float] | None = None,
    ) -> list[float]:
        """Core-seconds for each (x, L), chosen to minimise Σ weight·ln(error); x_c's by default.

        `committed` is the time that each candidate gets anyway. It is part of the result, and
        comes on top of `core_seconds`.
        """
        weights = {name: w for name, w in (weights or {"x_c": 1}).items() if name in self._index}
        targets = [self._index[name] for name in weights]
        x, L = np.array(candidates, dtype=float).T
        rows, covariance = self._per_second(x, L), self._covariance.copy()
        reach, unit = rows @ covariance, np.eye(rows.shape[1])
        seconds = np.zeros(len(x))

        def spend(k: int, time: float) -> None:
            gain = np.linalg.solve(unit / time + reach[k] @ rows[k].T, reach[k])
            covariance[:] -= reach[k].T @ gain
            reach[:] -= rows @ reach[k].T @ gain
            seconds[k] += time

        for k, time in enumerate(committed if committed is not None else ()):
            if time > 0:
                spend(k, time)
        for _ in range(_SLICES if core_seconds > 0 else 0):
            step, seen = core_seconds / _SLICES, reach[:, :, targets]
            gains = np.sum(
                seen * np.linalg.solve(unit / step + reach @ rows.swapaxes(1, 2), seen), axis=1
            )
            left = np.maximum(1 - gains / np.diag(covariance)[targets], 1e-12)
            spend(int(np.argmin(np.log(left) @ list(weights.values()))), step)
        return [float(time) for time in seconds]

    def _per_second(self, x: Floats, L: Floats) -> Floats:
        """[point, row, parameter]: the whitened Jacobian that one core-second buys."""
        pooled, noise = self._joint.solution.data.pooled, self._noise.at(x, L)
        measured = np.isfinite(noise[0])
        related = np.where(np.outer(measured, measured), np.nan_to_num(pooled), np.eye(len(pooled)))
        matrices = whitening(related)[0] / noise[:, None, :]
        return self._ansatz.jacobian(self._parameters, matrices, x, L)


def _positive_or(values: Floats, fallback: Floats) -> Floats:
    return values if np.all(np.isfinite(values) & (values > 0)) else fallback
