"""What more data would do to the errors of a fit: its Fisher information, for each core-second.

The fitted curves say what a point at any (x, L) would tell, and `Noise` how soon.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from loopworm._fitting.least_squares import Parameters, differentiate
from loopworm._fitting.points import floored
from loopworm._fitting.result import Result
from loopworm._input.columns import Floats
from loopworm._planning.noise import Noise, effort_of

#: Time is handed out in so many equal slices.
_SLICES = 50


class Place(NamedTuple):
    x: float
    L: float
    #: An index into the fits.
    model: int = 0


class Information:
    """Of one model's fit, or of the fits of several, which may be one."""

    def __init__(self, joints: Sequence[Result]) -> None:
        self.joints = joints
        # Each fit's parameters are its root times variables of unit covariance. Models that were
        # fitted together share the second stage's variables.
        blocks: dict[int, Floats] = {}
        for joint in joints:
            count = len(joint.fit.solution.best)
            blocks[id(joint.fit.solution)] = _root(joint.fit.covariance[:count, :count])
            blocks[id(joint.table)] = _root(joint.table.shape_covariance)
        whole = linalg.block_diag(*blocks.values())
        ends = np.cumsum([len(block) for block in blocks.values()])
        rows = dict(zip(blocks, np.split(whole, ends[:-1]), strict=False))
        self._roots = [np.vstack([rows[id(j.fit.solution)], rows[id(j.table)]]) for j in joints]
        self._noise = [Noise(joint.table, effort_of(joint.fit)[0]) for joint in joints]
        self._directions: dict[tuple[int, str], Floats] = {}
        for model, (joint, root) in enumerate(zip(joints, self._roots, strict=True)):
            for name, gradient in joint.fit.gradients.items():
                direction = gradient @ root
                self._directions[model, name] = direction / (np.linalg.norm(direction) or 1)

    def shrinkage(self, plan: Mapping[Place, float]) -> dict[tuple[int, str], float]:
        """By model and parameter: the error once the plan has run, over the present one."""
        directions = np.array(list(self._directions.values())).T
        information = np.eye(len(directions))
        if plan:
            rows = self._per_second(list(plan)) * np.sqrt(list(plan.values()))[:, None, None]
            rows = rows.reshape(-1, len(information))
            information += rows.T @ rows
        left = np.sum(directions * np.linalg.solve(information, directions), axis=0)
        return dict(zip(self._directions, np.sqrt(left).tolist(), strict=True))

    def allocate(
        self,
        places: Sequence[Place],
        core_seconds: float,
        weights: Mapping[str, float],
        committed: Sequence[float] = (),
    ) -> list[float]:
        """Each slice goes where it lowers Σ weight·ln(error) most, after the `committed` times."""
        free = [key for key, direction in self._directions.items() if direction.any()]
        keys = [key for key in free if key[1] in weights] or free[:1]
        factors = [weights.get(name, 1) for _, name in keys]
        targets = np.array([self._directions[key] for key in keys]).T
        rows = self._per_second(places)
        # Each place's rows times the covariance so far, and the targets' variances.
        reach, unit, variances = rows.copy(), np.eye(rows.shape[1]), np.ones(len(keys))
        seconds = np.zeros(len(places))

        def spend(k: int, time: float) -> None:
            gain = np.linalg.solve(unit / time + reach[k] @ rows[k].T, reach[k])
            variances[:] -= np.sum(reach[k] @ targets * (gain @ targets), axis=0)
            reach[:] -= rows @ reach[k].T @ gain
            seconds[k] += time

        for k, time in enumerate(committed):
            if time > 0:
                spend(k, time)
        for _ in range(_SLICES if core_seconds > 0 else 0):
            step, seen = core_seconds / _SLICES, reach @ targets
            gains = np.sum(
                seen * np.linalg.solve(unit / step + reach @ rows.swapaxes(1, 2), seen), axis=1
            )
            left = np.maximum(1 - gains / variances, 1e-12)
            spend(int(np.argmin(np.log(left) @ factors)), step)
        return [float(time) for time in seconds]

    def _per_second(self, places: Sequence[Place]) -> Floats:
        """[place, row, variable]: the whitened Jacobian that one core-second buys."""
        x, L, models = np.array(places, dtype=float).T
        most = max(len(joint.points.rows) for joint in self.joints)
        found = np.zeros((len(places), most, self._roots[0].shape[1]))
        for model in np.unique(models).astype(int):
            own = models == model
            rows = self._of_model(model, x[own], L[own])
            found[own, : rows.shape[1]] = rows
        return found

    def _of_model(self, model: int, x: Floats, L: Floats) -> Floats:
        fit = self.joints[model].fit

        def heights(p: Parameters) -> Any:
            rows = [
                row / fit.points.scales[name].unit
                for name in fit.points.observables
                for row in fit.curves.heights(p, name, x[:, None], L[:, None])
            ]
            return np.stack(rows, axis=1)

        pooled, noise = fit.table.data.pooled, self._noise[model].at(x, L)
        measured = np.isfinite(noise[0])
        related = np.where(np.outer(measured, measured), np.nan_to_num(pooled), np.eye(len(pooled)))
        whitening = np.linalg.inv(np.linalg.cholesky(floored(related, fit.ansatz.settings)))
        jacobian = differentiate(heights, fit.parameters)[1] @ self._roots[model]
        return np.asarray(whitening / noise[:, None, :] @ jacobian)


def _root(covariance: Floats) -> Floats:
    """A with AAᵀ = covariance, which may be singular."""
    scale = np.sqrt(np.diag(covariance))
    unit = np.where(scale > 0, scale, 1)
    eigenvalues, vectors = np.linalg.eigh(covariance / np.outer(unit, unit))
    return np.asarray(scale[:, None] * vectors * np.sqrt(np.maximum(eigenvalues, 0)))
