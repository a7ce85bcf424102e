"""Where more computing time shrinks the error of x_c most.

The fitted ansatz says what a measurement at any size would tell, and the run's own errors and
times say what it would cost. The budget goes, a slice at a time, to the size that helps most.
"""

from dataclasses import dataclass

import numpy as np

from loopworm._fitting.ansatz import Evaluator
from loopworm._fitting.least_squares import Fit
from loopworm._fitting.measurements import Mask
from loopworm._fitting.options import Options
from loopworm._fitting.scan import FitScan
from loopworm._input.columns import Columns, Floats
from loopworm._scaling.ratios import distance_bound, steepness

MAX_L = 1024
#: The new run costs this many times the old, which should about halve the errors.
BUDGET_FACTOR = 3
_SLICES = 60
#: This much of the budget is spread evenly, so that every size still tests the ansatz.
_EVEN_SHARE = 0.15
#: Half the window, in units of the transition's width.
_WINDOW = 0.15


@dataclass(frozen=True)
class Scan:
    L: int
    x: tuple[float, ...]
    #: For each x, all replicas together.
    samples: float


@dataclass(frozen=True)
class Design:
    scans: list[Scan]
    core_seconds: float
    #: The expected statistical error of x_c, relative to today's, with the same ansatz.
    error_ratio: float


def design(scan: FitScan, columns: Columns, dimension: int, options: Options) -> Design:
    fit = scan.fit
    assert fit
    old = fit.data.where(~fit.data.is_slope)
    largest = scan.data.sizes[-1]
    larger = {min(2 * round(largest * factor / 2), MAX_L) for factor in (1.5, 2)}
    sizes = sorted({L for L in {*fit.data.sizes, *larger} if L % 2 == 0 and L <= MAX_L})

    # Without counts or times in the file, assume equal counts and a cost that grows with volume.
    samples = _positive_or(columns["samples"][old.row], np.full(len(old), 1e5))
    seconds = _positive_or(columns["cpu_seconds"][old.row], 1e-8 * samples * old.L**dimension)
    cost = _trend(old.L, seconds / samples, sizes)
    value_noise = _trend(old.L, old.error * np.sqrt(samples), sizes)
    slope_noise = np.full(len(sizes), np.inf)
    slopes = np.flatnonzero(fit.data.is_slope)
    if len(set(fit.data.L[slopes])) > 1:
        counts = samples[np.cumsum(~fit.data.is_slope)[slopes] - 1]
        slope_noise = _trend(fit.data.L[slopes], fit.data.error[slopes] * np.sqrt(counts), sizes)

    windows = [_window(fit.values, L, options) for L in sizes]
    per_second = np.array(
        [
            _information(fit, L, windows[k], value_noise[k], slope_noise[k]) / (3 * cost[k])
            for k, L in enumerate(sizes)
        ]
    )
    budget = BUDGET_FACTOR * float(seconds.sum())
    shares, error_ratio = _allocate(fit, budget * per_second, np.less_equal(sizes, largest))
    scans = [
        Scan(L, windows[k], shares[k] * budget / (3 * cost[k]))
        for k, L in enumerate(sizes)
        if shares[k] > 0
    ]
    return Design(scans, budget, error_ratio)


def _positive_or(values: Floats, fallback: Floats) -> Floats:
    return values.astype(float) if np.all(np.isfinite(values) & (values > 0)) else fallback


def _trend(L: Floats, values: Floats, sizes: list[int]) -> Floats:
    """Interpolates in log L, and goes on as the power law of the three largest sizes."""
    known = np.unique(L)
    logs = np.array([np.log(values[np.equal(L, size)]).mean() for size in known])
    power = np.polyfit(np.log(known[-3:]), logs[-3:], 1)[0]
    beyond = np.maximum(np.log(sizes) - np.log(known[-1]), 0)
    return np.asarray(np.exp(np.interp(np.log(sizes), np.log(known), logs) + power * beyond))


def _window(values: dict[str, float], L: int, options: Options) -> tuple[float, ...]:
    distance = min(_WINDOW / steepness(values), distance_bound(values, options) / 2)
    half = min(distance / L ** values["y_t"], values["x_c"] / 4)
    return values["x_c"] - half, values["x_c"], values["x_c"] + half


def _information(
    fit: Fit, L: int, window: tuple[float, ...], value_noise: float, slope_noise: float
) -> Floats:
    """Fisher's matrix for one sample at each x, in units of the fit's present errors."""
    is_slope = np.tile([False, True], len(window))
    x, errors = np.repeat(window, 2), np.where(is_slope, slope_noise, value_noise)
    jacobian = Evaluator(fit.ansatz, x, np.full(len(x), float(L)), is_slope)(fit.values)[1]
    whitened = jacobian / errors[:, None] * np.sqrt(np.diag(fit.covariance))
    return np.asarray(whitened.T @ whitened)


def _allocate(fit: Fit, per_budget: Floats, already_run: Mask) -> tuple[Floats, float]:
    """Each size's share of the budget, and the factor by which the error of x_c falls."""
    errors = np.sqrt(np.diag(fit.covariance))
    present = np.linalg.inv(fit.covariance / np.outer(errors, errors))
    shares = _EVEN_SHARE * already_run / already_run.sum()
    step = (1 - _EVEN_SHARE) / _SLICES
    for _ in range(_SLICES):
        information = present + np.tensordot(shares, per_budget, axes=1)
        variances = np.linalg.inv(information + step * per_budget)[:, 0, 0]
        shares[np.argmin(variances)] += step
    return shares, float(np.sqrt(variances.min()))
