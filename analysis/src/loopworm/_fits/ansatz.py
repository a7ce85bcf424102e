"""The finite-size-scaling forms and their exact derivatives.

All have the shape  L^p · Σ amplitude · (x - x_c)^k · L^(m·y_t + y_i)  +  background,
where p is 0 for a dimensionless ratio and linear in the exponent sought otherwise.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from loopworm._fits.measurements import Mask
from loopworm._input.columns import Floats
from loopworm._lattices import Exponents


class Term(NamedTuple):
    order: int  # k
    thermal: int  # m
    correction: int = 0  # i; 0 for none


TERMS = {
    **{f"a{k}": Term(k, k) for k in range(5)},
    **{f"b{i}": Term(0, 0, i) for i in (1, 2, 3)},
    "c": Term(2, 1),
    "e": Term(1, 1, 1),
    "e2": Term(1, 1, 2),
    "g": Term(1, 0),
    "background": Term(0, 0),
}
#: The terms that the scan switches on and off.
CORRECTIONS = ("b1", "b2", "b3", "e", "e2", "background")


class Power(NamedTuple):
    """p = factor · exponent + offset."""

    exponent: str
    factor: float
    offset: float


@dataclass(frozen=True)
class Ansatz:
    terms: tuple[str, ...]
    correction_exponents: Exponents = (0.0, 0.0, 0.0)
    power: Power | None = None

    @property
    def nonlinear(self) -> tuple[str, ...]:
        thermal = ("x_c", "y_t") if any(TERMS[name].order for name in self.terms) else ()
        return thermal + ((self.power.exponent,) if self.power else ())

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.nonlinear + self.terms

    def leading_power(self, values: Mapping[str, float]) -> float:
        if self.power is None:
            return 0.0
        return self.power.factor * values[self.power.exponent] + self.power.offset

    def evaluate(
        self, values: Mapping[str, float], x: Floats, L: Floats, is_slope: Mask
    ) -> tuple[Floats, Floats]:
        """The value, or the slope in x, at each point, and its derivatives by `parameters`."""
        order, thermal, correction = np.array([TERMS[name] for name in self.terms]).T
        scaled = np.array([name != "background" for name in self.terms])
        amplitudes = np.array([values.get(name, 0.0) for name in self.terms])
        log_L = np.log(L)[:, None]
        distance = (x - values.get("x_c", 0.0))[:, None]

        powers = np.array((0.0, *self.correction_exponents))[correction]
        powers += thermal * values.get("y_t", 0.0) + scaled * self.leading_power(values)
        remaining = np.maximum(order - is_slope[:, None], 0)
        factor = np.where(is_slope[:, None], order, 1) * np.exp(log_L * powers)
        basis = factor * distance**remaining

        derivatives = []
        if order.any():
            steeper = factor * remaining * distance ** np.maximum(remaining - 1, 0)
            derivatives += [-steeper @ amplitudes, (basis * log_L) @ (thermal * amplitudes)]
        if self.power:
            derivatives.append((basis * log_L) @ (self.power.factor * scaled * amplitudes))
        return basis @ amplitudes, np.column_stack([*derivatives, basis])

    def curve(self, values: Mapping[str, float], x: Floats | float, L: Floats | float) -> Floats:
        xs, sizes = np.broadcast_arrays(np.atleast_1d(x), np.atleast_1d(L))
        return self.evaluate(values, xs, sizes, np.zeros(len(xs), dtype=bool))[0]
