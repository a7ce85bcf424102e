"""What a conversion is asked for, checked before any file is read."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from loopworm._errors import InputError

DEFAULT_TOLERANCE = 0.02
_UNITS = {unit.lower(): unit for unit in ("K", "meV", "eV", "mRy", "J")}
_UNITS |= {"kelvin": "K", "joule": "J", "joules": "J"}
_PAIR = re.compile(r"(?<!\w)(\w+) ?- ?(\w+) ?[:=]")
#: Two elements or labels. Both are empty for couplings among all sites.
Pair = tuple[str, str]
ALL: Pair = ("", "")


@dataclass(frozen=True)
class Options:
    J: dict[Pair, tuple[float, ...]] = field(default_factory=dict)
    only: tuple[str, ...] = ()
    unit: str = ""
    shells: int | None = None
    film: int | None = None
    tolerance: float = DEFAULT_TOLERANCE
    spin: float | None = None
    spin_length: float | None = None
    bonds_twice: bool = False
    isotropic: bool = False

    @property
    def factors(self) -> dict[str, float]:
        """What multiplies the given J, by name."""
        found = {}
        if self.spin:
            found["S(S + 1)"] = self.spin * (self.spin + 1)
        if self.spin_length:
            found["S^2"] = self.spin_length**2
        return found | ({"bonds counted twice": 2.0} if self.bonds_twice else {})


KEYS = tuple(one.name for one in fields(Options))


def options_of(given: Mapping[str, Any]) -> Options:
    """Takes the KEYS from flags or keywords, and ignores all else."""
    found = {key: given[key] for key in KEYS if given.get(key) is not None}
    if "spin" in found and "spin_length" in found:
        raise InputError("give `--spin` for S(S + 1) or `--spin-length` for S^2, not both")
    return Options(**{key: _READERS[key](value, key) for key, value in found.items()})


def _words(given: Any) -> list[Any]:
    if isinstance(given, str):
        return re.findall(r"[^\s,;\[\]()]+", given)
    if isinstance(given, Iterable):
        return [word for one in given for word in _words(one)]
    return [given]


def _real(given: Any) -> float:
    """NaN unless it is a finite number, or a fraction such as 7/2."""
    above, *below = str(given).replace("\N{MINUS SIGN}", "-").split("/", 1)
    try:
        value = float(above) / float(below[0] if below else 1)
    except (ValueError, ZeroDivisionError):
        return math.nan
    return value if math.isfinite(value) else math.nan


def _couplings(given: Any, _: str) -> dict[Pair, tuple[float, ...]]:
    if isinstance(given, Mapping):
        given = [
            f"{pair if isinstance(pair, str) else '-'.join(map(str, pair))}: "
            + " ".join(map(str, _words(values)))
            for pair, values in given.items()
        ]
    text = given if isinstance(given, str) else " ".join(map(str, _words(given)))
    if comma := re.search(r"(?:^|[\s:;])(-?0),(\d\d+)(?![\d.,e/])", text):
        raise InputError(
            f"J = {comma[1]},{comma[2]} may be a decimal with a comma. Write {comma[1]}.{comma[2]} "
            f"for one value, or 0.0,{comma[2]} for two"
        )
    bare, *rest = _PAIR.split(text)
    if not rest:
        return {ALL: _values(bare)}
    if _words(bare):
        raise InputError("give J for all sites or for each pair, as in `--J Fe-Co:1,0.2`, not both")
    found = {}
    for one, other, values in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        if (one, other) in found or (other, one) in found:
            raise InputError(f"J of the pair {one}-{other} is given twice; keep one")
        found[one, other] = _values(values)
    return found


def _values(text: str) -> tuple[float, ...]:
    values = tuple(map(_real, _words(text)))
    if not values or not all(one == 0 or 1e-60 < abs(one) < 1e60 for one in values):
        raise InputError(
            f"J is {text.strip()!r}; give a number for each shell, the nearest first, as in "
            "`--J 1,0.2`, or for each pair, as in `--J Fe-Co:1,0.2`"
        )
    return values


def _names(given: Any, _: str) -> tuple[str, ...]:
    if names := tuple(map(str, _words(given))):
        return names
    raise InputError("`--only` needs an element or a label, such as Fe")


def _unit(given: Any, _: str) -> str:
    if unit := _UNITS.get(str(given).strip().lower()):
        return unit
    raise InputError(f"the unit is {given!r}; choose from K, meV, eV, mRy and J")


def _count(given: Any, key: str) -> int:
    if (value := _real(given)) >= 1 and value % 1 == 0:
        return int(value)
    raise InputError(f"`--{key}` is {given!r}; give a whole number from 1")


def _tolerance(given: Any, _: str) -> float:
    text = str(given).strip()
    value = _real(text.removesuffix("%"))
    if text.endswith("%") and value >= 0:
        return value / 100
    if 0 <= value < 1:
        return value
    raise InputError(f"the tolerance is {given!r}; give a share, such as 2% or 0.02")


def _spin(given: Any, key: str) -> float:
    if 1e-6 <= (value := _real(given)) <= 1e6:
        return value
    raise InputError(f"the {key.replace('_', ' ')} is {given!r}; give a number such as 3.5 or 7/2")


def _switch(given: Any, key: str) -> bool:
    if given in (True, False):
        return bool(given)
    raise InputError(f"{key} is {given!r}; give True or False")


_READERS: dict[str, Any] = {
    "J": _couplings,
    "only": _names,
    "unit": _unit,
    "shells": _count,
    "film": _count,
    "tolerance": _tolerance,
    "spin": _spin,
    "spin_length": _spin,
    "bonds_twice": _switch,
    "isotropic": _switch,
}
