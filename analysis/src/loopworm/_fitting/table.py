"""`Table`: what the first stage hands to the second, and sizes.csv holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loopworm._fitting.least_squares import p_value
from loopworm._fitting.pilot import Frame
from loopworm._fitting.points import Points, Scaled
from loopworm._input.columns import Floats

#: The kinds of quantity: ln x at the fixed value; ln |dh/d ln x| of the pivot there; another
#: observable's h; and its slope over the pivot's.
X, SLOPE, VALUE, RELATIVE_SLOPE = "x", "slope", "value", "relative_slope"


def level_name(observable: str) -> str:
    """Of the universal value at x_c."""
    return {"R": "R0", "Ql": "Q0", "Qb": "Q0"}.get(observable, f"{observable}_0")


class Quantity(NamedTuple):
    name: str
    observable: str
    kind: str
    #: The priors of its corrections are meant in this unit.
    unit: float


class Outlier(NamedTuple):
    #: The observable or slope, or "" for all results of the point.
    observable: str
    x: float
    L: int
    #: From what the other data predict, in error bars.
    distance: float


@dataclass(frozen=True)
class Table:
    """Each size at the x where the pivot has its fixed value. Arrays run over the entries."""

    quantities: tuple[Quantity, ...]
    L: Floats
    #: Into `quantities`.
    index: NDArray[np.int64]
    value: Floats
    covariance: Floats
    #: The parts of the covariance that are noise. The rest is what the polynomials' priors leave
    #: open. If there are several, one for each observable, their correlations are unknown.
    noise: tuple[Floats, ...]

    #: Those inside the window, and the same on their scales.
    points: Points
    data: Scaled
    frame: Frame
    #: The bound on |s|.
    window: float
    #: [observable, power of s from 2 on, power of 1/L]: the polynomials' shared coefficients.
    shape: Floats
    shape_covariance: Floats
    chi2: float
    dof: float
    #: The χ² of each observable by itself, over its number of results.
    misses: Mapping[str, float]
    outliers: tuple[Outlier, ...] = ()

    @property
    def pivot(self) -> str:
        return self.points.observables[0]

    @property
    def fixed_value(self) -> float:
        scale = self.points.scales[self.pivot]
        return float(scale.inverse(self.frame.fixed * scale.unit))

    @property
    def sizes(self) -> list[int]:
        return [int(size) for size in np.unique(self.L)]

    @property
    def error(self) -> Floats:
        return np.asarray(np.sqrt(np.diag(self.covariance)))

    @property
    def p_value(self) -> float:
        return p_value(self.chi2, self.dof, len(self.noise))

    def quantity(self, kind: str, observable: str | None = None) -> Quantity:
        return next(q for q in self.quantities if q[1:3] == (observable or self.pivot, kind))

    def of(self, quantity: Quantity) -> tuple[Floats, Floats, Floats]:
        """L, value and error."""
        own = self.index == self.quantities.index(quantity)
        return self.L[own], self.value[own], self.error[own]
