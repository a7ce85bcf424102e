"""Values to compare with. None of them enters a static fit, not even as a starting value."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Reference:
    source: str  # "paper", "today" or "exact"
    value: float
    error: float
    text: str


def printed(source: str, text: str) -> Reference:
    value, _, last_digits = text.rstrip(")").partition("(")
    decimals = len(value.partition(".")[2])
    return Reference(source, float(value), int(last_digits or 0) * 10.0**-decimals, text)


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

# y_t, y_h and y_l of the O(n) classes; docs/analysis.md lists the sources.
_TODAY: dict[float, tuple[str, str, str]] = {
    0: ("1.701847(1)", "2.484478(1)", ""),
    1: ("1.5873747(3)", "2.48185119(2)", ""),
    2: ("1.48878(16)", "2.48095(4)", ""),
    3: ("1.4052(2)", "2.48108(3)", "1.79046(23)"),
    4: ("", "2.48188(4)", ""),
}


def _paper_text(algorithm: str, n: float, observable: str, parameter: str) -> str:
    if parameter == "z":
        return _Z_OF_BONDS_AT_N_2.get(algorithm, "") if (n, observable) == (2, "Nb") else ""
    if algorithm == "plaquette-local" and parameter in ("R0", "Q0"):
        return ""  # One winding sector has universal values of its own.
    if observable == "R" or (n in _FROM_R and not observable):
        texts = dict(zip(("x_c", "y_t", "R0"), _FROM_R.get(n, ()), strict=False))
    else:
        texts = dict(zip(("x_c", "y_t", "Q0"), _FROM_Q.get(n, ()), strict=False))
    texts.update(zip(("y_h", "y_l"), _FROM_POWER_LAWS.get(n, ()), strict=False))
    return texts.get(parameter, "")


def hydrogen_peroxide(algorithm: str, n: float, observable: str, parameter: str) -> list[Reference]:
    """An empty `observable` asks for the paper's value from R, or from Qb at n = 0."""
    today = dict(zip(("y_t", "y_h", "y_l"), _TODAY.get(n, ()), strict=False))
    texts = {
        "paper": _paper_text(algorithm, n, observable, parameter),
        "today": today.get(parameter, ""),
    }
    return [printed(source, text) for source, text in texts.items() if text]


def honeycomb(algorithm: str, n: float, observable: str, parameter: str) -> list[Reference]:
    """Nienhuis's exact results, in terms of the Coulomb-gas coupling g."""
    if not 0 <= n <= 2:
        return []
    g = 2 - math.acos(-n / 2) / math.pi
    value = {
        "x_c": 1 / math.sqrt(2 + math.sqrt(2 - n)),
        "y_t": 4 - 4 / g,
        "y_h": 1 + 3 * g / 8 + 1 / (2 * g),
        "y_l": 1 + 1 / (2 * g),
    }.get(parameter)
    return [] if value is None else [Reference("exact", value, 0.0, f"{value:.7f}")]
