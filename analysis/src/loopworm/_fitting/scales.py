"""The scale h(O) on which an observable is nearly straight in ln x."""

import math
from typing import Any, NamedTuple

import numpy as np

from loopworm._fitting.settings import POWERS, Settings
from loopworm._input.columns import Floats

_K = (2 * math.pi) ** 2


class Scale(NamedTuple):
    #: "ln", "logit", "cosine" or "plain". The cosine is 1/(1 + (2πO)²), which has no pole in x.
    kind: str
    #: By how much h changes across half the transition. Priors are meant in this unit.
    unit: float

    def of(self, value: Floats) -> tuple[Floats, Floats, Floats]:
        """h, and its first two derivatives by O."""
        if self.kind == "ln":
            return np.log(value), 1 / value, -1 / value**2
        if self.kind == "logit":
            first = 1 / (value * (1 - value))
            return np.log(value / (1 - value)), first, (2 * value - 1) * first**2
        if self.kind == "cosine":
            h = 1 / (1 + _K * value**2)
            return h, -2 * _K * value * h**2, 2 * _K * h**2 * (3 - 4 * h)
        return value, np.ones_like(value), np.zeros_like(value)

    def inverse(self, h: Any) -> Any:
        if self.kind == "ln":
            return np.exp(h)
        if self.kind == "logit":
            return 1 / (1 + np.exp(-h))
        return np.sqrt((1 / h - 1) / _K) if self.kind == "cosine" else h

    def is_linear(self, value: Floats, error: Floats, largest_noise: float) -> Any:
        """Whether h is defined, and straight enough across the error to carry it."""
        # The slope of the cosine is that of O over O³.
        room = {"ln": value, "cosine": value / 3, "logit": np.minimum(value, 1 - value)}
        return error < largest_noise * room.get(self.kind, np.inf)

    def label(self, observable: str) -> str:
        return observable if self.kind == "plain" else f"{self.kind} {observable}"


def scale_of(name: str, scaling: str, values: Floats, settings: Settings) -> Scale:
    if scaling in POWERS:
        return Scale("ln", settings.units.get(name, ("ln", 1.0))[1])
    if name in settings.units:
        return Scale(*settings.units[name])
    # The outer tenths are passed over, so that one wrong number sets no scale.
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9]) if len(values) else (0, 0, 0)
    return Scale("plain", float(max(abs(middle), high - low)) / 4 or 1.0)
