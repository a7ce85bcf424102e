"""Loops that cross in the plane, and the slow correction to scaling that they bring."""

import math
from dataclasses import replace

from loopworm._fitting.options import Options
from loopworm._input.descriptions import Lattice
from loopworm._model import SPIN, Model

#: The correction is marginal at n = 2, which no power of L describes.
_LARGEST_N = 1.9
#: After the leading one: the lattice's L^-2 with the constant backgrounds, and what is left.
_FURTHER = (-1.7, -3.3)
_UNCERTAINTY = 0.05


def coulomb_gas_coupling(n: float) -> float:
    """g, with n = -2 cos(πg) and 1 ≤ g ≤ 2."""
    return 2 - math.acos(-n / 2) / math.pi


def cross_in_the_plane(model: Model, lattice: Lattice) -> bool:
    """Without a cell, only as far as the model tells."""
    if lattice.dimension != 2:
        return False
    if model.model == SPIN or model.intersection:
        return True
    if (cell := lattice.cell) is None:
        return False
    return (model.loops_may_meet and cell.largest_degree >= 4) or not cell.is_free_of_crossings


def with_slow_correction(options: Options, n: float) -> Options:
    """ω is that of the four-leg operator. What the user has set stays."""
    g, given = coulomb_gas_coupling(min(n, _LARGEST_N)), options.correction_exponents
    omega = 2 * g - (g - 1) ** 2 / (2 * g) - 2
    uncertainty = _UNCERTAINTY if options.y1_uncertainty is None else options.y1_uncertainty
    exponents = given + (-omega, *_FURTHER)[len(given) :]
    return replace(options, correction_exponents=exponents, y1_uncertainty=uncertainty)
