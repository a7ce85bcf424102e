"""The one table of lattices: all that the fits need to know about each."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from loopworm import _published
from loopworm._published import Reference

Exponents = tuple[float, float, float]


@dataclass(frozen=True)
class Lattice:
    dimension: int
    #: y_1, y_2 and y_3 as a function of n.
    correction_exponents: Callable[[float], Exponents]
    #: How far y_1 may be off; its effect is part of the systematic error.
    y1_uncertainty: float
    #: Known values for (algorithm, n, observable, parameter), the one to print first in front.
    references: Callable[[str, float, str, str], list[Reference]]
    #: From this n on there is no transition with y_t > 0 for the ansatz to describe.
    n_limit: float = math.inf


def _hydrogen_peroxide_corrections(n: float) -> Exponents:
    return (-0.815, -1.963, -3.375) if n == 1 else (-0.85, -1.8, -3.0)


def _honeycomb_corrections(n: float) -> Exponents:
    # Loops cannot cross here, which leaves the lattice's own L^-2 as the leading correction.
    # The length of a walk, of order L^(4/3), is also shifted by a constant.
    return (-4 / 3, -2.0, -3.0) if n == 0 else (-2.0, -3.0, -4.0)


LATTICES = {
    "hydrogen-peroxide": Lattice(
        3, _hydrogen_peroxide_corrections, 0.08, _published.hydrogen_peroxide
    ),
    "honeycomb": Lattice(2, _honeycomb_corrections, 0.4, _published.honeycomb, n_limit=2),
}
