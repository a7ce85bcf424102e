"""What a fit is asked to do, and the data that it may admit."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from loopworm._errors import NoResult
from loopworm._fitting.across import Fits, across_sizes
from loopworm._fitting.interpolation import interpolate
from loopworm._fitting.pilot import TOO_FAR, Frame
from loopworm._fitting.points import Points
from loopworm._fitting.settings import MIN_SIZES, Options, Settings
from loopworm._fitting.table import Table


class TooLittle(NoResult):
    """No choice of x would have been enough."""


@dataclass(frozen=True)
class Problem:
    #: One for each model, with its pivot first.
    models: Sequence[Points]
    dimension: int
    settings: Settings
    options: Options
    #: For each model. Those that are equal share their limits.
    families: Sequence[Hashable] = (0,)

    def table(self, points: Points, frame: Frame, window: float) -> Table:
        return interpolate(points, frame, window, self.settings, self.options.keep_outliers)

    def fitted(self, tables: Sequence[Table]) -> Fits:
        return across_sizes(tables, self.families, self.dimension, self.settings, self.options)

    def cutoffs(self) -> list[int]:
        """Those that leave each model enough sizes."""
        last = min(points.only(points.observables[:1]).sizes[-MIN_SIZES] for points in self.models)
        return sorted({L for points in self.models for L in points.sizes if last >= L})


def admitted(points: Points, problem: Problem) -> Points:
    points = points.where(np.greater_equal(points.L, min(problem.options.L_min, default=0)))
    pivot = points.only(points.observables[:1])
    if (count := len(pivot.sizes)) < MIN_SIZES:
        raise TooLittle(f"too few sizes ({count} usable); run at least {MIN_SIZES}, and better 6")
    if len(pivot) == count and not pivot.present[:, 1].any():
        raise TooLittle("nothing shows a dependence on x; give the slopes, or two x for each size")
    points = points.linear(problem.settings)
    if points.sizes_of(points.observables[0]) < MIN_SIZES:
        raise NoResult(f"{points.observables[0]} is too noisy, or {TOO_FAR}")
    return points
