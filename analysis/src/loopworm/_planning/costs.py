"""The one cost model: a predicted time for a sample, scaled to the times of the nearest points."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from loopworm._input.columns import Floats


@dataclass(frozen=True)
class Costs:
    #: L -> core-seconds for a sample: the program's prediction, or a power law.
    predicted: Callable[[float], float]
    #: Of the points that have run.
    x: Floats
    L: Floats
    seconds: Floats
    samples: Floats

    @staticmethod
    def by_power_law(x: Floats, L: Floats, seconds: Floats, samples: Floats) -> "Costs":
        """For results without the program at hand. Small sizes are mostly overhead."""
        large = np.isin(L, np.unique(L)[-4:])
        power = np.polyfit(np.log(L[large]), np.log(seconds / samples)[large], 1)[0]
        return Costs(lambda size: float(size**power), x, L, seconds, samples)

    def seconds_per_sample(self, x: float, L: float) -> float:
        ratios = self.seconds / self.samples / [self.predicted(size) for size in self.L]
        return self.predicted(L) * self.nearby(ratios, x, L, default=1)

    def nearby(self, values: Floats, x: float, L: float, default: float) -> float:
        """The geometric mean of the points' positive `values`, led by the nearest and longest."""
        if not (known := values > 0).any():
            return default
        distance = np.abs(np.log(self.L[known] / L)) + 10 * np.abs(np.log(self.x[known] / x))
        weights = np.sqrt(self.seconds[known]) * np.exp(-8 * (distance - distance.min()))
        return math.exp(np.average(np.log(values[known]), weights=weights))
