"""What follows from x_c: the critical coupling and temperature, and the connective constant."""

import math
from collections.abc import Iterable

import numpy as np

from loopworm._estimate import Estimate
from loopworm._input.cell import Cell
from loopworm._input.columns import Floats
from loopworm._input.results import Results
from loopworm._model import Model

DERIVED = ("K_c", "T_c", "mu")
_MOST_SHELLS = 8


def temperature_scale(model: Model, results: Results, is_ours: bool) -> float | None:
    """J_max in the unit of T, or None without a temperature."""
    if not model.is_spin_system:
        return None
    if len(rows := np.flatnonzero(results["temperature"] > 0)):
        scale = results["temperature"][rows[0]] * model.coupling(results["x"][rows[0]])[0]
        return float(f"{scale:.10g}") if math.isfinite(scale) else None
    return 1.0 if is_ours else None  # Files without temperatures know no J but 1.


def unit_of_T(cell: Cell | None) -> str:
    """Empty where it is the unit of J."""
    return "K" if cell and cell.unit else ""


def temperatures(model: Model, x: Iterable[float], scale: float) -> Floats:
    """NaN where x gives none."""
    K = np.array([model.coupling(one)[0] for one in x], dtype=float)
    return np.asarray(scale / np.where(K > 0, K, np.nan))


def mean_field(model: Model, cell: Cell, scale: float) -> float:
    """The T_c of mean-field theory, an upper bound."""
    return scale * cell.mean_field / model.n


def critical_temperature(model: Model, x_c: Estimate, scale: float) -> dict[str, Estimate]:
    K_c, slope = model.coupling(x_c.value)
    if not K_c > 0:
        return {}
    return {"K_c": _moved(x_c, K_c, slope), "T_c": _moved(x_c, scale / K_c, slope * scale / K_c**2)}


def connective_constant(x_c: Estimate) -> dict[str, Estimate]:
    return {"mu": _moved(x_c, 1 / x_c.value, x_c.value**-2)}


def _moved(x_c: Estimate, value: float, slope: float) -> Estimate:
    return Estimate(value, slope * x_c.stat, slope * x_c.sys)


def convention(model: Model, cell: Cell | None, scale: float) -> str:
    """What a temperature is the temperature of."""
    spins = "s = +1 or -1" if model.n == 1 else f"{model.n:.12g} components"
    text = (
        "T_c is that of H = -sum J s.s' with each bond once, for classical spins of unit length "
        f"({spins}). K_c = J_max / T_c, with J_max = {scale:.7g}"
    )
    if cell is None:
        return f"{text} in the unit of T"
    text += " K, and T is in kelvin" if cell.unit else ", and T is in the unit of J"
    if cell.is_staggered:
        text += ". Some J are negative: T_c is a Neel temperature, and chi and m2 are staggered"
    shells = [
        f"{one.bonds} of length {one.length:g} with J = {one.coupling:.7g} {cell.unit}".strip()
        for one in cell.shells
    ]
    if len(shells) > _MOST_SHELLS:
        shells[_MOST_SHELLS:] = ["and more, which `loopworm lattices` lists"]
    return f"{text}. Bonds in a cell: {'; '.join(shells)}"
