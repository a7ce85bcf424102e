"""The first stage: brings each size to the x at which the pivot has its fixed value.

Within the window each observable is a polynomial in the pilot's s,

    h / unit = A(L) + B(L)·s + C(L)·s² + Σ_k s^k · Σ_j c_kj · l^-p_j,

whose A, B and C are each size's own, and whose c are shared. That is linear least squares, of
values and slopes together.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from loopworm._errors import NoResult
from loopworm._fitting.least_squares import inverse_of_gram
from loopworm._fitting.pilot import TOO_FAR, Frame
from loopworm._fitting.points import Points, Scaled, scaled
from loopworm._fitting.settings import MIN_SIZES, Settings
from loopworm._fitting.table import RELATIVE_SLOPE, SLOPE, VALUE, Outlier, Quantity, Table, X
from loopworm._input.columns import Floats


@dataclass(frozen=True)
class _Polynomials:
    """One observable's parameters are A, B and C by size, then c by power of s and of l."""

    sizes: Floats
    settings: Settings

    def basis(self, s: Floats, L: Floats) -> Floats:
        """[derivative by s, point, parameter], for the derivatives 0, 1 and 2."""
        k = np.arange(self.settings.order + 1)
        factors = np.array([k**0, k, k * (k - 1)])[:, None, :]
        powers = factors * s[:, None] ** np.maximum(k - np.arange(3)[:, None, None], 0)
        own = powers[:, :, :3, None] * np.equal.outer(L, self.sizes)[:, None, :]
        decays = np.power.outer(self.sizes[0] / L, self.settings.shape_exponents)
        shared = powers[:, :, 1:, None] * decays[:, None, :]
        return np.concatenate([part.reshape(3, len(s), -1) for part in (own, shared)], axis=2)

    def widths(self, window: float) -> Floats:
        shared = (self.settings.curvature / window) ** np.arange(self.settings.order)
        shared[0] = self.settings.shared_slope
        own = np.repeat(self.settings.own_terms[: self.settings.order + 1], len(self.sizes))
        return np.concatenate([own, np.repeat(shared, len(self.settings.shape_exponents))])


@dataclass(frozen=True)
class _Linear:
    """The solved fit. Its parameters run over observables, and within each as in `_Polynomials`."""

    points: Points
    data: Scaled
    polynomials: _Polynomials
    whitening: Floats
    #: [point, row, parameter] and [point, row], both whitened.
    design: Floats
    residuals: Floats
    best: Floats
    covariance: Floats
    widths: Floats


def interpolate(
    points: Points, frame: Frame, window: float, settings: Settings, keep_outliers: bool
) -> Table:
    """Outliers are set aside only if a few account for all that is amiss."""
    inside = points.where(np.abs(frame.s(points.x, points.L)) <= window)
    whole = fit = _solve(inside, frame, window, settings)
    found: list[Outlier] = []
    while (worst := _worst_outlier(fit, settings)) and len(found) < settings.outliers[0]:
        found.append(worst)
        inside = inside.without_result(*worst[:3])
        fit = _solve(inside, frame, window, settings)
    table = _tabulate(fit, frame, window, settings)
    # To set results aside flatters χ², so it must then be good and not just tolerable.
    is_mended = not worst and table.p_value >= settings.mended_p
    if found and (keep_outliers or not is_mended):
        table = _tabulate(whole, frame, window, settings)
    return replace(table, outliers=tuple(found) * is_mended)


def _solve(points: Points, frame: Frame, window: float, settings: Settings) -> _Linear:
    points = points.where(np.isin(points.L, points.L[points.present[:, 0]]))
    if len(points.sizes) < MIN_SIZES:
        raise NoResult(f"{TOO_FAR} to leave {MIN_SIZES} sizes")
    points = points.only([one for one in points.scaling if points.sizes_of(one) >= MIN_SIZES])
    data, count = scaled(points, settings), len(points.scaling)
    polynomials = _Polynomials(np.unique(points.L), settings)
    value, slope, _ = polynomials.basis(frame.s(points.x, points.L), points.L)
    basis = np.stack([value, slope * frame.rate(points.L)[:, None]], axis=1)

    whitening = data.whitening
    design = whitening.reshape(len(points), -1, 2) @ basis
    design = design.reshape(len(points), 2 * count, -1)
    target = (whitening @ np.nan_to_num(data.mean)[:, :, None]).ravel()
    rows, widths = design.reshape(len(target), -1), np.tile(polynomials.widths(window), count)
    covariance = inverse_of_gram(np.vstack([rows, np.diag(1 / widths)]))
    best = covariance @ (target @ rows)
    # One more step removes the rounding of the first, which precise data would notice.
    best += covariance @ ((target - rows @ best) @ rows - best / widths**2)
    residuals = (target - rows @ best).reshape(len(points), -1)
    return _Linear(
        points, data, polynomials, whitening, design, residuals, best, covariance, widths
    )


def _worst_outlier(fit: _Linear, settings: Settings) -> Outlier | None:
    """By the residuals of leaving one out, which a linear fit gives without fitting again."""
    points, threshold = fit.points, settings.outliers[1]
    # [point, row, row]: the residuals' covariance, less than 1 by what the fit absorbs.
    moved = (fit.design.reshape(-1, len(fit.best)) @ fit.covariance).reshape(fit.design.shape)
    spread = (1 + 1e-9) * np.eye(len(points.rows)) - moved @ fit.design.swapaxes(1, 2)
    variance = np.sum(fit.whitening * (spread @ fit.whitening), axis=1)
    pulls = np.abs(np.einsum("pi,pik->pk", fit.residuals, fit.whitening)) / np.sqrt(variance)
    pulls = np.where(points.present & (variance > 0), pulls, 0.0)
    # If all errors are too small, that is a poor χ², and no single result is to blame.
    noise = max(1.0, float(np.median(pulls[points.present]) / special.ndtri(0.75)))
    point, row = np.unravel_index(np.argmax(pulls), pulls.shape)
    if (distance := float(pulls[point, row]) / noise) <= threshold:
        return None
    # The whole point is to blame if it stays far out without its worst result.
    chi2 = fit.residuals[point] @ np.linalg.solve(spread[point], fit.residuals[point]) / noise**2
    others = max(points.present[point].sum() - 1, 1)
    is_whole = special.chdtrc(others, max(chi2 - distance**2, 0)) < 2 * special.ndtr(-threshold)
    name = "" if is_whole and fit.data.complete else points.rows[row]
    return Outlier(name, float(points.x[point]), int(points.L[point]), distance)


def _tabulate(fit: _Linear, frame: Frame, window: float, settings: Settings) -> Table:
    points, count = fit.points, len(fit.points.scaling)
    quantities, sizes, values, gradients = zip(*_entries(fit, frame, settings), strict=True)
    chi2 = float(np.sum(fit.residuals**2))
    dof = points.present.sum() - len(fit.best) + float(np.diag(fit.covariance) @ fit.widths**-2)
    dof = max(dof, 1e-3)

    # [entry, point, row]: how each entry follows each result, in that result's error bars.
    moves = np.vstack(gradients) @ fit.covariance
    response = (fit.design.reshape(-1, len(fit.best)) @ moves.T).reshape(len(points), 2 * count, -1)
    parts = [response]
    if not fit.data.complete:  # The whitening then mixes no two observables.
        parts = [response[:, 2 * k : 2 * k + 2] for k in range(count)]
    # Results that scatter by more than their errors have those errors scaled up (Birge).
    scatter = max(chi2 / max(dof, 1), 1)
    flat = (part.reshape(-1, len(moves)) for part in parts)
    noise = tuple(scatter * part.T @ part for part in flat)
    covariance = sum(noise) + moves / fit.widths**2 @ moves.T

    raw = np.linalg.cholesky(fit.data.correlation) @ fit.residuals[:, :, None]
    misses = (raw**2).reshape(len(points), count, 2).sum(axis=(0, 2))
    misses /= points.present.reshape(len(points), count, 2).sum(axis=(0, 2))
    terms = len(settings.shape_exponents)
    shared = np.arange(len(fit.best)).reshape(count, -1)
    shared = shared[:, shared.shape[1] - (settings.order - 1) * terms :]
    return Table(
        quantities=quantities,
        L=np.concatenate(sizes),
        index=np.repeat(np.arange(len(sizes)), list(map(len, sizes))),
        value=np.concatenate(values),
        covariance=covariance,
        noise=noise,
        points=points,
        data=fit.data,
        frame=frame,
        window=window,
        shape=fit.best[shared].reshape(count, settings.order - 1, terms),
        shape_covariance=fit.covariance[np.ix_(shared.ravel(), shared.ravel())],
        chi2=chi2,
        dof=dof,
        misses=dict(zip(points.scaling, misses.tolist(), strict=True)),
    )


def _entries(
    fit: _Linear, frame: Frame, settings: Settings
) -> Iterator[tuple[Quantity, Floats, Floats, Floats]]:
    """Each quantity with its sizes, values, and gradients by the fit's parameters."""
    points, sizes = fit.points, fit.polynomials.sizes
    best = fit.best.reshape(len(points.scaling), -1)

    def at(s: Floats, k: int) -> tuple[Floats, Floats]:
        """Observable k and its derivatives by s, and their gradients while s stays."""
        gradient = np.zeros((3, len(sizes), *best.shape))
        gradient[:, :, k] = fit.polynomials.basis(s, sizes)
        return gradient[:, :, k] @ best[k], gradient.reshape(3, len(sizes), -1)

    s = np.zeros(len(sizes))
    for _ in range(4):  # Newton's method. The pivot's slope in s is near 1.
        (h, slope, _), _ = at(s, 0)
        s = np.clip(s + (frame.fixed - h) / np.maximum(slope, 0.2), -settings.reach, settings.reach)
    (h, slope, curvature), gradient = at(s, 0)
    found = np.abs(h - frame.fixed) < 1e-6
    ds = -gradient[0] / slope[:, None]
    dlog = (gradient[1] + curvature[:, None] * ds) / slope[:, None]
    noise = np.sqrt(np.sum(gradient[1] @ fit.covariance * gradient[1], axis=1))
    is_steep = found & (noise < settings.largest_noise)
    if found.sum() < MIN_SIZES or is_steep.sum() < 2:
        raise NoResult(
            "too few sizes show how the curves depend on x; run longer, or add values of x"
        )

    def entry(quantity: Quantity, kept: Any, value: Floats, gradient: Floats) -> Any:
        return quantity, sizes[kept], value[kept], gradient[kept]

    pivot, rate = points.observables[0], frame.rate(sizes)
    unit = points.scales[pivot].unit
    ln_x = (s - frame.s(1.0, sizes)) / rate
    yield entry(Quantity("ln x", pivot, X, unit), found, ln_x, ds / rate[:, None])
    ln_slope = np.log(np.abs(unit * rate * slope))
    yield entry(Quantity("ln slope", pivot, SLOPE, 1.0), is_steep, ln_slope, dlog)
    for k, name in enumerate(points.observables[1:], start=1):
        (h, own, bend), gradient = at(s, k)
        scale, has = points.scales[name], np.isin(sizes, points.L[points.present[:, 2 * k]])
        if not np.any(has & is_steep):
            raise NoResult(f"{name} and {pivot} have too few sizes in common; see --observables")
        quantity = Quantity(scale.label(name), name, VALUE, scale.unit)
        moved = gradient[0] + own[:, None] * ds
        yield entry(quantity, has & found, scale.unit * h, scale.unit * moved)
        quantity = Quantity(f"slope of {quantity.name}", name, RELATIVE_SLOPE, scale.unit / unit)
        moved = (gradient[1] + bend[:, None] * ds - own[:, None] * dlog) / slope[:, None]
        yield entry(quantity, has & is_steep, quantity.unit * own / slope, quantity.unit * moved)
