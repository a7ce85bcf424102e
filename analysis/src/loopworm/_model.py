"""The models, apart from their lattice and x: loops, and the classical spins behind them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from loopworm._errors import InputError

LOOP, SPIN = "loop", "spin"
#: The values of the key `model`: the model, and n where the name fixes it.
NAMED: dict[str, tuple[str, float | None]] = {
    LOOP: (LOOP, None),
    SPIN: (SPIN, None),
    "ising": (LOOP, 1.0),
    "xy": (SPIN, 2.0),
    "heisenberg": (SPIN, 3.0),
}
#: The program's word for an intersection without a number.
UNSET = "unset"
#: The end that an aspect gives to the name and the id of a lattice. Merge may add "@" and a hash.
_ASPECT = re.compile(r":(\d+(?:x\d+){1,2})(?=(@\w+)?$)")


class Model(NamedTuple):
    n: float
    model: str = LOOP
    intersection: float | None = None

    @staticmethod
    def of(record: Mapping[str, Any]) -> "Model":
        return Model(**{name: record[name] for name in Model._fields})

    @property
    def is_spin_system(self) -> bool:
        """Whether it has a temperature. Loops at n = 1 are the Ising model's."""
        return self.model == SPIN or (self.n == 1 and self.intersection is None)

    @property
    def loops_may_meet(self) -> bool:
        """At a site with enough edges. Unset, an intersection weighs n / (n + 2)."""
        return (self.n if self.intersection is None else self.intersection) > 0

    def coupling(self, x: float) -> tuple[float, float]:
        """K = J_max / T of a spin system, and dK/dx. NaN where x gives no temperature."""
        if self.model == SPIN:
            return self.n * x, self.n
        return (math.atanh(x), 1 / (1 - x * x)) if abs(x) < 1 else (math.nan, math.nan)

    def x_at(self, coupling: float) -> float:
        """Of a spin system at K = J_max / T."""
        return coupling / self.n if self.model == SPIN else math.tanh(coupling)

    @property
    def settings(self) -> list[str]:
        """For a campaign file, without those at their defaults."""
        given = {"n": self.n, "intersection": self.intersection}
        numbers = [f"{key} = {one:.12g}" for key, one in given.items() if one is not None]
        return [f'model = "{self.model}"'] * (self.model != LOOP) + numbers

    @property
    def flags(self) -> list[str]:
        return [f"--{one}".replace(" = ", "=").replace('"', "") for one in self.settings]

    @property
    def stem(self) -> str:
        """For the name of a file."""
        return self.brief.replace(" = ", "").replace(", ", "_")

    @property
    def brief(self) -> str:
        return str(self).replace("intersection", "u")

    def __str__(self) -> str:
        return ", ".join(self.settings).replace("model = ", "").replace('"', "")


def no_planar_transition(n: float) -> str:
    """For spins with n ≥ 2."""
    if n > 2:
        return "planar spins with n > 2 have no transition at any temperature above 0"
    return (
        "planar spins with n = 2 have a Berezinskii-Kosterlitz-Thouless transition, without the "
        "power laws in T - T_c that the fit needs"
    )


def named_model(name: Any) -> tuple[str, float | None]:
    if (found := NAMED.get(str(name).strip().lower())) is None:
        raise InputError(f"the model is {name!r}; choose from {', '.join(NAMED)}")
    return found


def intersection_of(given: Any) -> float | None:
    """None, NaN and "unset" all mean the weights of the spins."""
    if given is None or str(given).strip().lower() in (UNSET, "nan"):
        return None
    try:
        if 0 <= (number := float(given)) < math.inf:
            return abs(float(f"{number:.12g}"))
    except (TypeError, ValueError):
        pass
    raise InputError(f"the intersection is {given!r}; give a weight of 0 or more, or {UNSET!r}")


def aspect_of(given: Any) -> tuple[int, ...]:
    """From numbers, or from text such as 1,1,2 or 1x1x2. Empty if all are 1."""
    text = " ".join(map(str, given)) if hasattr(given, "__len__") else str(given)
    words = re.findall(r"[^\s,xX\[\]()]+", given if isinstance(given, str) else text)
    if len(words) not in (2, 3) or not all(re.fullmatch(r"[1-9]\d{0,8}(\.0)?", w) for w in words):
        raise InputError(
            f"the aspect is {given!r}; give one whole number for each axis, such as 1,1,2"
        )
    factors = tuple(int(float(word)) for word in words)
    return factors if max(factors) > 1 else ()


def split_aspect(lattice: str) -> tuple[str, tuple[int, ...]]:
    """A lattice's name or id without its aspect, and that aspect."""
    match = _ASPECT.search(lattice)
    return _ASPECT.sub("", lattice), tuple(map(int, match[1].split("x"))) if match else ()


def aspect_line(aspect: Sequence[int]) -> str:
    """For a campaign file."""
    return f"aspect = {list(aspect)}\n" if aspect else ""
