"""The finite-size-scaling forms and their exact derivatives.

All have the shape  L^p · Σ amplitude · (x - x_c)^k · L^(m·y_t + y_i)  +  background,
where p is 0 for a dimensionless ratio and linear in the exponent sought otherwise.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from loopworm._fitting.options import Exponents
from loopworm._input.columns import Floats, Mask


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

    @cached_property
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

    def growth(self) -> Floats:
        """[parameter, nonlinear parameter]: how the power of L in a term depends on the latter."""
        factor = self.power.factor if self.power else 0.0
        table = np.zeros((len(self.parameters), len(self.nonlinear)))
        for row, term in enumerate(self.terms, start=len(self.nonlinear)):
            by_name = {"x_c": 0.0, "y_t": float(TERMS[term].thermal)}
            leading = factor * (term != "background")
            table[row] = [by_name.get(name, leading) for name in self.nonlinear]
        return table

    def curve(self, values: Mapping[str, float], x: Floats | float, L: Floats | float) -> Floats:
        xs, sizes = np.broadcast_arrays(np.atleast_1d(x), np.atleast_1d(L))
        return Evaluator(self, xs, sizes, np.zeros(len(xs), dtype=bool))(values)[0]


class Evaluator:
    """An ansatz at fixed points, each of which asks for the value or for the slope in x."""

    def __init__(self, ansatz: Ansatz, x: Floats, L: Floats, is_slope: Mask) -> None:
        order, self._thermal, correction = np.array([TERMS[name] for name in ansatz.terms]).T
        self._ansatz, self._x, self._log_L = ansatz, x, np.log(L)[:, None]
        self._scaled = np.array([name != "background" for name in ansatz.terms])
        self._corrections = np.array((0.0, *ansatz.correction_exponents))[correction]
        self._factor = np.where(is_slope[:, None], order, 1.0)
        self._order = np.maximum(order - is_slope[:, None], 0)
        self._lower_order = np.maximum(self._order - 1, 0)
        self._points = np.arange(len(x))[:, None]

    def __call__(self, values: Mapping[str, float]) -> tuple[Floats, Floats]:
        """The model at each point, and its derivatives by the ansatz's `parameters`."""
        ansatz = self._ansatz
        amplitudes = np.array([values.get(name, 0.0) for name in ansatz.terms])
        powers = self._thermal * values.get("y_t", 0.0) + self._corrections
        powers += self._scaled * ansatz.leading_power(values)
        factor = self._factor * np.exp(self._log_L * powers)
        monomials = np.vander(self._x - values.get("x_c", 0.0), 5, increasing=True)
        basis = factor * monomials[self._points, self._order]

        derivatives = []
        if "x_c" in ansatz.nonlinear:
            steeper = factor * self._order * monomials[self._points, self._lower_order]
            derivatives.append(-steeper @ amplitudes)
            derivatives.append(self._log_L[:, 0] * (basis @ (self._thermal * amplitudes)))
        if ansatz.power:
            growth = ansatz.power.factor * self._log_L[:, 0]
            derivatives.append(growth * (basis @ (self._scaled * amplitudes)))
        return basis @ amplitudes, np.column_stack([*derivatives, basis])
