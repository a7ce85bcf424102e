"""The second stage: how the quantities of the tables depend on the size.

With l = L / smallest L, each quantity has its own

    K = unit · (b1·g·l^-ω + b11·g²·l^-2ω + b2·l^-ω₂ + b3·l^-ω₃)

and is  a + p·ln l + K,  where p is y_t for ln slope, 2y_h - d for ln χ, y_l for ln Lp, and 0 for a
ratio or a relative slope. The exception is  ln x = ln x_c + (a + K) / exp(a_slope + y_t·ln l).

g is 1 in a fit of one model. Models on tori of one shape form a family, which shares b1, b11 and
every a that is universal; there g is 1 for the most corrected model, and fitted for the others.
In these two terms l is L over that model's smallest size, so that g compares models at equal L.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg

from loopworm._fitting.least_squares import Parameters
from loopworm._fitting.settings import POWERS, Prior, Settings
from loopworm._fitting.table import RELATIVE_SLOPE, SLOPE, VALUE, Quantity, Table, X
from loopworm._input.columns import Floats

#: The amplitudes that a family has in common.
SHARED = ("b1", "b11")
FORMULAS = (
    "h is an observable on its scale, l = L / L_min, and s = rate(L) ln(x / x(L)) comes from a "
    "rough fit of the pivot, whose h changes by one unit as s does",
    "First stage, in the window: h/unit = A(L) + B(L) s + C(L) s^2 + sum over k, j of "
    "c_kj s^k l^-p_j, with the shape exponents p_j",
    "Second stage: quantity = a + p ln l + K; ln x = ln x_c + (a + K) / exp(a_slope + y_t ln l)",
    "K = unit (b1 g l^-omega + b11 g^2 l^-2omega + b2 l^-omega2 + b3 l^-omega3)",
    "Each stage minimises r' C^-1 r + sum of ((parameter - centre) / width)^2, r = model - data",
)


@dataclass(frozen=True)
class Member:
    """One model of a fit."""

    table: Table
    #: The endings of the names of its own parameters and of its family's. Empty if it is alone.
    own: str = ""
    family: str = ""
    is_reference: bool = True
    #: The smallest size of its family's reference, if it has a family.
    reference_size: float | None = None

    def power_law(self, quantity: Quantity) -> tuple[str, int, int] | None:
        if quantity.kind == SLOPE:
            return "y_t", 1, 0
        kind = self.table.points.scaling[quantity.observable]
        return POWERS.get(kind) if quantity.kind == VALUE else None

    def name(self, term: str, quantity: Quantity) -> str:
        is_shared = term in SHARED or (term == "a" and not self.power_law(quantity))
        return f"{term}[{quantity.name}]{self.family if is_shared else self.own}"


@dataclass(frozen=True)
class Ansatz:
    members: Sequence[Member]
    dimension: int
    settings: Settings
    #: The words of `--terms`, or None for all terms.
    terms: tuple[str, ...] | None = None

    def terms_of(self, member: Member, quantity: Quantity) -> list[str]:
        is_power_law = member.table.points.scaling[quantity.observable] in POWERS
        if quantity.kind in (SLOPE, RELATIVE_SLOPE):
            # An amplitude that depends on x adds a constant to the slope of its logarithm.
            needs = {"b1": "e", "b11": "e2", "b2": "e2", "b3": "b3"}
            needs |= {"analytic": ""} if is_power_law else {}
        else:
            needs = {"b1": "b1", "b11": "b2", "b2": "b2", "b3": "b3"}
            if is_power_law and "background" in (self.terms or ()):
                needs["b2"] = ""
        return [t for t, word in needs.items() if self.terms is None or word in ("", *self.terms)]

    @cached_property
    def _terms(self) -> dict[tuple[str, Quantity], dict[str, str]]:
        """The names of the amplitudes, by their term."""
        return {
            (member.own, q): {term: member.name(term, q) for term in self.terms_of(member, q)}
            for member in self.members
            for q in member.table.quantities
        }

    def power(self, p: Parameters, member: Member, quantity: Quantity) -> Any:
        if law := member.power_law(quantity):
            return law[1] * p[law[0]] - law[2] * self.dimension
        return 0.0

    def decays(self, p: Parameters, member: Member, L: Any) -> dict[str, Any]:
        """What multiplies each amplitude."""
        log = np.log(L / member.table.L.min())
        shared = np.log(L / member.reference_size) if member.reference_size else log
        leading = p[f"g{member.own}"] * np.exp(-p["omega"] * shared)
        powers = {"b2": "omega2", "b3": "omega3", "analytic": "y_t"}
        others = {term: np.exp(-p[name] * log) for term, name in powers.items()}
        return {"b1": leading, "b11": leading**2, **others}

    def reduced(self, p: Parameters, member: Member, q: Quantity, decays: Mapping[str, Any]) -> Any:
        """a + K: the quantity without its leading power of L. Without `decays`, its limit."""
        names = self._terms[member.own, q] if decays else {}
        return p[member.name("a", q)] + q.unit * sum(p[names[t]] * decays[t] for t in names)

    def along(
        self, p: Parameters, member: Member, q: Quantity, L: Any, decays: Mapping[str, Any]
    ) -> Any:
        log, reduced = np.log(L / member.table.L.min()), self.reduced(p, member, q, decays)
        if q.kind != X:
            return reduced + self.power(p, member, q) * log
        slope = p[member.name("a", member.table.quantity(SLOPE))] + p["y_t"] * log
        return np.log(p[f"x_c{member.own}"]) + reduced * np.exp(-slope)

    def __call__(self, p: Parameters) -> Any:
        """[entry of all tables, column of the parameters]."""
        parts = []
        for member in self.members:
            table = member.table
            L, size = np.unique(table.L, return_inverse=True)
            decays = self.decays(p, member, L[:, None])
            found = [self.along(p, member, q, L[:, None], decays) for q in table.quantities]
            parts.append(np.array(found)[table.index, size])
        return np.concatenate(parts)

    @property
    def data(self) -> tuple[Floats, Floats]:
        """The entries of all tables, and their covariance."""
        tables = [member.table for member in self.members]
        covariance = linalg.block_diag(*(table.covariance for table in tables))
        return np.concatenate([table.value for table in tables]), covariance

    def priors(self) -> dict[str, Prior]:
        """The correction exponents are held. Free parameters start where the tables put them."""
        priors = {name: Prior(prior.centre, 0) for name, prior in self.settings.exponents.items()}
        for member in self.members:
            table, frame = member.table, member.table.frame
            priors[f"x_c{member.own}"] = Prior(math.exp(frame.best["ln x"]))
            priors[f"g{member.own}"] = (
                Prior(1, 0) if member.is_reference else self.settings.amplitudes["g"]
            )
            for q in table.quantities:
                L, value, error = table.of(q)
                start = 0.0 if q.kind == X else float(np.median(value))
                if law := member.power_law(q):
                    weights = 1 / np.hypot(error, self.settings.pilot.noise)
                    power, start = np.polyfit(np.log(L / table.L.min()), value, 1, w=weights)
                    priors.setdefault(law[0], Prior((power + law[2] * self.dimension) / law[1]))
                priors.setdefault(member.name("a", q), Prior(start))
                for term, name in self._terms[member.own, q].items():
                    priors[name] = self.settings.amplitudes[term]
        return priors
