"""What more data would do to the errors of a joint fit, and where they would do most.

The fitted curves say what a point at any (x, L) would tell. The errors and times of the fitted
points say what it would cost; beyond the largest size they go on as powers of L.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from loopworm._fitting.least_squares import Parameters, differentiate
from loopworm._fitting.points import floored
from loopworm._fitting.result import Result
from loopworm._input.columns import Floats
from loopworm._planning.noise import Noise, trend

_SLICES = 50


class Forecast:
    """Predicts total errors. A plan is a list of (x, L, core_seconds), burn-in included.

    >>> forecast = lw.fit(results)[0].forecast()
    >>> forecast.errors([(0.51808, 128, 600)])["x_c"]
    >>> forecast.allocate([(0.51808, L) for L in (16, 32, 64, 128)], core_seconds=600)
    """

    def __init__(self, joint: Result) -> None:
        fit, points = joint.fit, joint.points
        self._joint, self._points = joint, points
        # Without counts or times, assume equal counts and a cost that grows with the volume.
        self._samples = _positive_or(points.samples, np.full(len(points), 1e5))
        guess = 1e-8 * self._samples * points.L**fit.ansatz.dimension
        self._seconds = _positive_or(points.core_seconds, guess)
        self._noise = Noise(joint.table, self._seconds)

        # The parameters are `root` times variables of unit covariance, in which all else is held.
        covariance = fit.covariance
        scale = np.sqrt(np.diag(covariance))
        unit = np.where(scale > 0, scale, 1)
        eigenvalues, vectors = np.linalg.eigh(covariance / np.outer(unit, unit))
        self._root = scale[:, None] * vectors * np.sqrt(np.maximum(eigenvalues, 0))
        gradients = {name: gradient @ self._root for name, gradient in fit.gradients.items()}
        self._directions = {
            name: one / (np.linalg.norm(one) or 1) for name, one in gradients.items()
        }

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
        information = np.eye(len(self._root))
        if len(x):
            rows = self._per_second(x, L) * np.sqrt(seconds)[:, None, None]
            rows = rows.reshape(-1, len(information))
            information += rows.T @ rows
        directions = np.array(list(self._directions.values())).T
        left = np.sum(directions * np.linalg.solve(information, directions), axis=0)
        return {
            name: self._joint.estimates[name].total * float(np.sqrt(share))
            for name, share in zip(self._directions, left, strict=True)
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
        wanted = (weights or {"x_c": 1}).items()
        weights = {name: w for name, w in wanted if np.any(self._directions.get(name, 0))}
        weights = weights or {next(k for k, one in self._directions.items() if one.any()): 1}
        targets = np.array([self._directions[name] for name in weights]).T
        x, L = np.array(candidates, dtype=float).T
        rows = self._per_second(x, L)
        # Each candidate's rows times the covariance so far, and the targets' variances.
        reach, unit, variances = rows.copy(), np.eye(rows.shape[1]), np.ones(len(weights))
        seconds = np.zeros(len(x))

        def spend(k: int, time: float) -> None:
            gain = np.linalg.solve(unit / time + reach[k] @ rows[k].T, reach[k])
            variances[:] -= np.sum(reach[k] @ targets * (gain @ targets), axis=0)
            reach[:] -= rows @ reach[k].T @ gain
            seconds[k] += time

        for k, time in enumerate(committed if committed is not None else ()):
            if time > 0:
                spend(k, time)
        for _ in range(_SLICES if core_seconds > 0 else 0):
            step, seen = core_seconds / _SLICES, reach @ targets
            gains = np.sum(
                seen * np.linalg.solve(unit / step + reach @ rows.swapaxes(1, 2), seen), axis=1
            )
            left = np.maximum(1 - gains / variances, 1e-12)
            spend(int(np.argmin(np.log(left) @ list(weights.values()))), step)
        return [float(time) for time in seconds]

    def _per_second(self, x: Floats, L: Floats) -> Floats:
        """[point, row, variable]: the whitened Jacobian that one core-second buys."""
        fit, scales = self._joint.fit, self._points.scales

        def heights(p: Parameters) -> Any:
            rows = [
                row / scales[name].unit
                for name in self._points.observables
                for row in fit.curves.heights(p, name, x[:, None], L[:, None])
            ]
            return np.stack(rows, axis=1)

        pooled, noise = fit.table.data.pooled, self._noise.at(x, L)
        measured = np.isfinite(noise[0])
        related = np.where(np.outer(measured, measured), np.nan_to_num(pooled), np.eye(len(pooled)))
        whitening = np.linalg.inv(np.linalg.cholesky(floored(related, fit.ansatz.settings)))
        jacobian = differentiate(heights, fit.parameters)[1] @ self._root
        return np.asarray(whitening / noise[:, None, :] @ jacobian)


def _positive_or(values: Floats, fallback: Floats) -> Floats:
    return values if np.all(np.isfinite(values) & (values > 0)) else fallback
