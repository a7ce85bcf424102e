"""A rough fit of the pivot alone, which says where the window lies and at which value to fix it.

    h = level + t + c₂t² + c₃t³,   t = rate·l^y·exp(stretch/l)·ln(x/x₀) + shift/l

Here l = L / smallest L. The results depend on this fit only through the choice of points, of the
fixed value, and of the variable in which the sizes share their curvature.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from loopworm._errors import NoResult
from loopworm._fitting.bracket import Bracket, first_guess
from loopworm._fitting.least_squares import Parameters, minimise
from loopworm._fitting.points import Points, scaled
from loopworm._fitting.settings import MIN_SIZES, Prior, Settings
from loopworm._input.columns import Floats

TOO_FAR = "the data are too far from x_c"


@dataclass(frozen=True)
class Frame:
    """The variable s = rate(L)·(ln x - centre(L)), which is 0 near the fixed value."""

    smallest: float
    #: The pilot's parameters.
    best: Parameters
    #: t at the fixed value.
    offset: float = 0.0

    def rate(self, L: Any) -> Any:
        """Negative if the pivot falls with x."""
        log = self.best["y"] * np.log(L / self.smallest) + self.best["stretch"] * self.smallest / L
        return self.best["rate"] * np.exp(log)

    @property
    def distance(self) -> float:
        """|x - x_c|·L^y_t at s = 1, for large L."""
        return float(
            np.exp(self.best["ln x"]) * self.smallest ** self.best["y"] / abs(self.best["rate"])
        )

    def t(self, x: Any, L: Any) -> Any:
        shift = self.best["shift"] * self.smallest / L
        return self.rate(L) * (np.log(x) - self.best["ln x"]) + shift

    def s(self, x: Any, L: Any) -> Any:
        return self.t(x, L) - self.offset

    def height(self, t: Any) -> tuple[Any, Any]:
        """h, and dh/dt."""
        level, c2, c3 = (self.best[name] for name in ("level", "c2", "c3"))
        return level + t * (1 + t * (c2 + t * c3)), 1 + t * (2 * c2 + 3 * t * c3)

    @property
    def fixed(self) -> float:
        return float(self.height(self.offset)[0])

    def fixed_at(self, h: float) -> "Frame":
        t = h - self.best["level"]
        for _ in range(3):
            value, slope = self.height(t)
            t += (h - value) / slope
        return Frame(self.smallest, self.best, t)


def pilot(points: Points, near: Bracket, window: float, settings: Settings) -> Frame:
    """The fixed value is the pivot's at x₀ and the largest size."""
    points = points.only(points.observables[:1])
    data, smallest = scaled(points, settings), float(points.L.min())
    start = first_guess(points, near, smallest, settings)
    start |= dict.fromkeys(("shift", "stretch", "c2", "c3"), 0.0)
    frame, inside = Frame(smallest, start), np.zeros(len(points), dtype=bool)
    for _ in range(settings.pilot.passes):
        before, inside = inside, np.abs(frame.s(points.x, points.L)) <= window
        if len(np.unique(points.L[inside])) < MIN_SIZES:
            raise NoResult(f"{TOO_FAR} to leave {MIN_SIZES} sizes")
        if np.array_equal(before, inside):
            break
        used = points.present & inside[:, None]
        point, row = np.nonzero(used)
        # A slope may be off by as much across the window as a value.
        blur = settings.pilot.noise * np.where(row, np.abs(frame.rate(points.L[point])), window)
        variance = np.diag(data.error[used] ** 2 + blur**2)
        # Where the data leave them open, these keep their first guess. The shape stays mild.
        priors = {name: Prior(frame.best[name]) for name in ("ln x", "rate")}
        priors |= {name: Prior(frame.best[name], settings.pilot.width) for name in ("level", "y")}
        priors |= dict.fromkeys(("shift", "stretch"), Prior(0, settings.pilot.width))
        priors |= {f"c{k}": Prior(0, (settings.curvature / window) ** (k - 1)) for k in (2, 3)}
        model = _Model(smallest, points.x[point, None], points.L[point, None], row[:, None])
        best = minimise(
            model, data.mean[used], variance, priors, frame.best, settings.pilot.cauchy
        ).best
        frame = Frame(smallest, best, best["shift"] * smallest / points.L[inside].max())
    return frame


def among_the_data(frame: Frame, points: Points, window: float) -> Frame | None:
    """With the fixed value at the points, if all in the window lie on one side of it.

    Any fixed value leads to x_c and the exponents, and this one needs no curvature to reach it.
    """
    s = frame.s(points.x, points.L)
    s = s[np.abs(s) <= window]
    if not len(s) or s.min() < 0 < s.max():
        return None
    return replace(frame, offset=frame.offset + float(np.median(s)))


@dataclass(frozen=True)
class _Model:
    smallest: float
    x: Floats
    L: Floats
    is_slope: Any

    def __call__(self, parameters: Parameters) -> Any:
        frame = Frame(self.smallest, parameters)
        value, slope = frame.height(frame.t(self.x, self.L))
        return np.where(self.is_slope, slope * frame.rate(self.L), value)
