"""The columns of merged output, and the checks that hold whichever file they came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loopworm._errors import InputError

Floats = NDArray[np.float64]
Columns = dict[str, NDArray[Any]]

REQUIRED = ("lattice", "algorithm", "n", "x", "L", "observable", "mean", "error")
COLUMNS = (*REQUIRED, "tau_int", "samples", "replicas", "cpu_seconds", "flags", "slope_covariance")
TEXT = ("lattice", "algorithm", "observable", "flags")
COUNTS = ("L", "samples", "replicas")

_PLAIN = ("Nb", "Nl", "L1", "L2", "R", "Ql", "Qb", "C", "T", "chi", "chi_face", "chi_corner")


def slope_name(observable: str) -> str:
    return f"d{observable}_dx"


_SPELLING = {name.lower(): name for plain in _PLAIN for name in (plain, slope_name(plain))}


@dataclass(frozen=True)
class Series:
    """The time series of one replica, one value a sample."""

    lattice: str
    algorithm: str
    n: float
    x: float
    L: int
    spacing: int
    recolor_every: int
    update_unit: str
    values: dict[str, Floats]


@dataclass(frozen=True)
class Merged:
    columns: Columns
    #: [row, block], padded with NaN. Only the HDF5 file has it.
    jackknife: Floats | None = None
    series: list[Series] = field(default_factory=list)


def tidy(raw: dict[str, Any], places: Sequence[str]) -> Columns:
    """Every column, typed and spelled as merge does. `places` names each row in messages."""
    if not places:
        raise InputError("it holds no results; merge a store that has finished bins")
    columns: Columns = {}
    for name in COLUMNS:
        if name in TEXT:
            words = [word.strip() for word in raw.get(name, [""] * len(places))]
            if name == "observable":
                words = [_SPELLING.get(word.lower(), word) for word in words]
            else:
                words = [word.lower() for word in words]
            columns[name] = np.array(words, dtype=object)
        else:
            columns[name] = np.array(raw.get(name, [np.nan] * len(places)), dtype=float)
    _check_values(columns, places)
    for name in COUNTS:
        if np.all(np.abs(columns[name]) < 2.0**63):
            columns[name] = np.rint(columns[name]).astype(np.int64)
    return columns


def _check_values(columns: Columns, places: Sequence[str]) -> None:
    n, x, L = columns["n"], columns["x"], columns["L"]
    rules = (
        *((name, columns[name] != "", "a name") for name in ("lattice", "algorithm", "observable")),
        ("n", np.isfinite(n) & (n >= 0), "a number, 0 or more"),
        ("x", np.isfinite(x) & (x > 0), "a positive number"),
        ("L", (L >= 1) & (L < 2**31) & (np.rint(L) == L), "a positive whole number"),
        ("error", ~(columns["error"] < 0), "empty or positive"),
    )
    for name, valid, expected in rules:
        for row in np.flatnonzero(~valid)[:1]:
            found = str(columns[name][row])
            shown = "empty" if found in ("", "nan") else found
            raise InputError(f"{places[row]}: {name} is {shown}, but must be {expected}")


def distinct_rows(columns: Columns, places: Sequence[str]) -> list[int]:
    """The rows to keep: a repeated row counts once, and two different results are refused."""
    first: dict[tuple[Any, ...], int] = {}
    keys = zip(*(columns[name] for name in REQUIRED[:6]), strict=True)
    for row, key in enumerate(keys):
        earlier = first.setdefault(key, row)
        if earlier != row and any(
            str(columns[name][row]) != str(columns[name][earlier]) for name in ("mean", "error")
        ):
            raise InputError(
                f"{places[earlier]} and {places[row]} give different results for {key[5]!r} at "
                f"n = {key[2]:g}, x = {key[3]:.12g}, L = {key[4]}. If a spreadsheet rounded x, "
                "save it with every digit; to pool two runs, give both stores to `loopworm merge`"
            )
    return list(first.values())
