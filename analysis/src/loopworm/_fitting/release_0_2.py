"""Today's fits in the shapes that scripts for release 0.2 expect. No fit depends on these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from loopworm._estimate import Estimate
from loopworm._fitting.budget import Variant
from loopworm._fitting.points import Points
from loopworm._fitting.settings import Options, Prior
from loopworm._fitting.table import level_name
from loopworm._input.columns import Floats, Mask

if TYPE_CHECKING:
    from loopworm._fitting.result import Fit

T = TypeVar("T")


class WithLimit(dict[str, T]):
    """It also gives the limit of an observable as "a0"."""

    def __init__(self, items: Mapping[str, T], observable: str) -> None:
        super().__init__(items)
        self._limit = level_name(observable)

    def __missing__(self, name: str) -> T:
        if name != "a0" or self._limit not in self:
            raise KeyError(name)
        return self[self._limit]


@dataclass(frozen=True)
class Measurements:
    """Parallel arrays of one observable, in which a slope directly follows its value."""

    x: Floats
    L: Floats
    mean: Floats
    error: Floats
    is_slope: Mask
    #: With the other observables of its fit. None for autocorrelation times.
    points: Points | None = None

    @staticmethod
    def of(points: Points) -> "Measurements":
        """Of the last observable."""
        used = points.present[:, -2:]
        point, row = np.nonzero(used)
        mean, error = points.mean[:, -2:][used], points.error[:, -2:][used]
        return Measurements(points.x[point], points.L[point], mean, error, row == 1, points)

    def __len__(self) -> int:
        return len(self.x)

    @property
    def sizes(self) -> list[int]:
        return [int(size) for size in np.unique(self.L)]


class Problem(NamedTuple):
    scaling: Mapping[str, str]
    dimension: int
    correction_priors: Mapping[str, Prior]
    options: Options


@dataclass(frozen=True)
class Window:
    """The points with |s| ≤ `bound`."""

    fit: "Fit"

    @property
    def values(self) -> Mapping[str, float]:
        return self.fit.values

    @property
    def bound(self) -> float:
        return self.fit.table.window

    @property
    def unit(self) -> float:
        """|x - x_c|·L^y_t at s = 1 and the largest size."""
        L = self.fit.sizes[-1]
        rate = abs(self.fit.table.frame.rate(L))
        return float(self.values["x_c"] * L ** self.values["y_t"] / rate)

    @property
    def distance(self) -> float:
        """The bound on |x - x_c|·L^y_t."""
        return self.bound * self.unit

    def half_width(self, L: float) -> float:
        return self.fit.half_width(L)

    def holds(self, points: Any) -> Mask:
        """Of anything that has arrays x and L."""
        return np.asarray(np.abs(self.fit.table.frame.s(points.x, points.L)) <= self.bound)


class Average(NamedTuple):
    """All the weight is on the central fit."""

    variants: Sequence[Variant]
    estimates: Mapping[str, Estimate]
    data: Measurements
    best: Variant
    p_value: float
