"""The one table of values to compare with. None enters a fit of x_c, y_t, y_h or y_l."""

import math
from dataclasses import dataclass

from scipy.optimize import brentq

from loopworm._crossing import cross_in_the_plane
from loopworm._fitting.settings import coulomb_gas_coupling
from loopworm._input.descriptions import Lattice
from loopworm._model import LOOP, split_aspect
from loopworm._point import Group


@dataclass(frozen=True)
class Reference:
    source: str  # "paper", "today", "exact", "O(n)" or "cubic"
    value: float
    error: float
    text: str
    #: What a reader must know to compare with it.
    note: str = ""


#: The sources that a report compares with. The other two are rival predictions.
COMPARED = ("paper", "today", "exact")

# Liu, Deng, Garoni and Blöte, arXiv:1112.5647, Tables 2 to 4: x_c, y_t and the universal value.
_FROM_R = {
    0.5: ("0.5146078(6)", "1.651(5)", "0.1467(2)"),
    1: ("0.5180815(3)", "1.588(2)", "0.2524(3)"),
    1.5: ("0.5217878(5)", "1.539(4)", "0.3326(5)"),
    2: ("0.5257533(5)", "1.489(3)", "0.3990(4)"),
    3: ("0.5345904(8)", "1.398(3)", "0.5020(6)"),
    4: ("0.544904(2)", "1.329(8)", "0.5861(6)"),
    5: ("0.557096(5)", "1.275(12)", "0.6548(6)"),
    10: ("0.67367(2)", "1.142(15)", "0.8638(5)"),
}
_FROM_Q = {
    0: ("0.5113445(2)", "1.701(2)", "0.7017(2)"),
    0.5: ("0.5146084(7)", "1.653(5)", "0.4858(6)"),
    1: ("0.5180813(4)", "1.586(7)", "0.6158(4)"),
    1.5: ("0.5217884(7)", "1.532(8)", "0.6884(5)"),
    2: ("0.5257539(7)", "1.487(3)", "0.7316(4)"),
    3: ("0.534595(4)", "1.398(4)", "0.7827(3)"),
    4: ("0.544907(4)", "1.332(7)", "0.8086(4)"),
    5: ("0.557108(8)", "1.280(10)", "0.8252(4)"),
    10: ("0.67373(7)", "1.145(30)", "0.8573(3)"),
}
# y_h and y_l.
_FROM_POWER_LAWS = {
    0: ("2.4875(7)", ""),
    0.5: ("2.482(4)", "1.723(3)"),
    1: ("2.483(3)", "1.734(4)"),
    1.5: ("2.482(3)", "1.755(3)"),
    2: ("2.483(2)", "1.765(3)"),
    3: ("2.482(2)", "1.795(3)"),
    4: ("2.483(2)", "1.816(3)"),
    5: ("2.483(3)", "1.834(6)"),
    10: ("2.486(3)", "1.901(8)"),
}
_Z_OF_BONDS_AT_N_2 = {"worm": "0.19(3)", "colored": "0.243(12)", "plaquette": "2.26(5)"}
_Q0_OF_WALKS = (
    "a known disagreement. At the paper's own x_c, Qb is 0.711 for L = 32 to 128, and the "
    "paper's algorithm gives the same Qb as ours"
)

# y_t, y_h and y_l of the O(n) classes in three dimensions; docs/analysis.md lists the sources.
_TODAY: dict[float, tuple[str, str, str]] = {
    0: ("1.701847(1)", "2.484478(1)", ""),
    1: ("1.5873747(3)", "2.48185119(2)", "1.7349(65)"),
    2: ("1.48872(5)", "2.48092(1)", "1.76370(12)"),
    3: ("1.4052(2)", "2.48108(3)", "1.79046(23)"),
    4: ("", "2.48188(4)", ""),
}
# y_t of the O(n) model as the paper's last table quotes it, without an error at n = 10.
_ISOTROPIC_Y_T = {4: "1.3375(15)", 5: "1.309(7)", 10: "1.164"}
# y_t of the cubic class, with the nearest n for which it is known: it stays between 1.39 and 1.42
# for all n ≥ 3. n = 4 is 1/ν of arXiv:2211.16170, and n = 8 is quoted in the paper.
_CUBIC_Y_T = {4: ("1.3885(13)", 4), 5: ("1.3885(13)", 4), 10: ("1.404(12)", 8)}
# The Kac-Ward determinant at n = 1, and 1/1.80883001(6) of cond-mat/0409381 at n = 0.
_SQUARE_OCTAGON_X_C = {0: ("today", "0.55284355(2)"), 1: ("exact", "0.6012318259")}


def _printed(source: str, text: str, note: str = "") -> list[Reference]:
    if not text:
        return []
    value, _, last_digits = text.rstrip(")").partition("(")
    decimals = len(value.partition(".")[2])
    return [Reference(source, float(value), int(last_digits or 0) * 10.0**-decimals, text, note)]


def references(
    group: Group, known: Lattice | None, observable: str, parameter: str
) -> list[Reference]:
    """The one to print first is in front. `known` is None unless this is our model."""
    dimension, algorithm, n = known and known.dimension, group.algorithm, group.n
    # What is known of a lattice by its name holds for loops, with equal couplings.
    is_plain = group.model == LOOP and not (
        known and known.cell and not known.cell.has_equal_couplings
    )
    lattice = split_aspect(group.lattice)[0] if parameter == "x_c" else group.lattice
    lattice = lattice if is_plain else ""
    found = []
    if lattice == "hydrogen-peroxide":
        note = _Q0_OF_WALKS if (n, parameter) == (0, "Q0") else ""
        found += _printed("paper", _paper_text(algorithm, n, observable, parameter), note)
    if dimension == 3:
        today = dict(zip(("y_t", "y_h", "y_l"), _TODAY.get(n, ()), strict=False))
        found += _printed("today", today.get(parameter, ""))
        if parameter == "y_t" and n in _ISOTROPIC_Y_T:
            text, at = _CUBIC_Y_T[int(n)]
            found += _printed("O(n)", _ISOTROPIC_Y_T[int(n)])
            found += _printed("cubic", text, f"at n = {at}" * (at != n))
    if (lattice, parameter) == ("square-octagon", "x_c") and n in _SQUARE_OCTAGON_X_C:
        found += _printed(*_SQUARE_OCTAGON_X_C[int(n)])
    is_solved = n < 2 or (n == 2 and not (known and cross_in_the_plane(group.physics, known)))
    if dimension == 2 and is_solved and (value := _nienhuis(lattice, n).get(parameter)) is not None:
        found.append(Reference("exact", value, 0.0, f"{value:.7f}"))
    return found


def _paper_text(algorithm: str, n: float, observable: str, parameter: str) -> str:
    """The value from the same observable, or else from R, or from Qb at n = 0."""
    if parameter == "z":
        return _Z_OF_BONDS_AT_N_2.get(algorithm, "") if (n, observable) == (2, "Nb") else ""
    if algorithm == "plaquette-local" and parameter in ("R0", "Q0"):
        return ""  # One winding sector has universal values of its own.
    texts = dict(zip(("x_c", "y_t", "Q0"), _FROM_Q.get(n, ()), strict=False))
    if observable not in ("Ql", "Qb"):
        texts.update(zip(("x_c", "y_t", "R0"), _FROM_R.get(n, ()), strict=False))
    texts.update(zip(("y_h", "y_l"), _FROM_POWER_LAWS.get(n, ()), strict=False))
    return texts.get(parameter, "")


def _nienhuis(lattice: str, n: float) -> dict[str, float]:
    """The exact results in the plane, in terms of the Coulomb-gas coupling g."""
    g = coulomb_gas_coupling(n)
    exact = {"y_t": 4 - 4 / g, "y_h": 1 + 3 * g / 8 + 1 / (2 * g), "y_l": 1 + 1 / (2 * g)}
    honeycomb = 1 / math.sqrt(2 + math.sqrt(2 - n))
    if lattice == "honeycomb":
        exact["x_c"] = honeycomb
    if lattice == "star":  # A triangle weighs x + x² if a loop passes it, and 1 + n x³ otherwise.
        exact["x_c"] = brentq(lambda x: x * x * (1 + x) / (1 + n * x**3) - honeycomb, 0.5, 1.5)
    return exact
