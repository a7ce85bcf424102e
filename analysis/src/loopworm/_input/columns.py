"""The columns of merged output, and the checks that hold whichever file they came from."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loopworm._errors import InputError
from loopworm._input.descriptions import ENGINES, FROZEN, RATIOS
from loopworm._model import LOOP, SPIN
from loopworm._point import OPTIONAL, POINT, UNKNOWN, points_in
from loopworm._text import printable

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Columns = dict[str, NDArray[Any]]

REQUIRED = (*(name for name in POINT if name not in OPTIONAL), "observable", "mean", "error")
#: What a table of another model may leave out.
_DEFAULTS = {"lattice": "unnamed", "algorithm": UNKNOWN, "n": 1.0}
NEEDED = tuple(name for name in REQUIRED if name not in _DEFAULTS)
_STATISTICS = ("tau_int", "samples", "replicas", "cpu_seconds", "flags", "slope_covariance")
COLUMNS = (*REQUIRED, *_STATISTICS, *OPTIONAL, "temperature")
TEXT = ("lattice", "algorithm", "observable", "flags", "model")
COUNTS = ("L", "samples", "replicas")


def slope_name(observable: str) -> str:
    return f"d{observable}_dx"


_SPELLING = {
    "lattice": {name: name for name in FROZEN.lattices},
    "observable": {name.lower(): name for one in FROZEN.scaling for name in (one, slope_name(one))},
}


def foreign_columns(models: Iterable[Any]) -> set[str]:
    """A table of the user's may have these for a purpose of its own, as its models then show."""
    is_ours = any(str(cell).strip().lower() in (LOOP, SPIN) for cell in models)
    return set() if is_ours else {"model", "temperature"}


def tidy(raw: dict[str, Any], places: Sequence[str], respell: bool = True) -> Columns:
    """Every column, typed as merge does. `places` names each row in messages.

    `respell` undoes what a spreadsheet may have done to the names that merge writes.
    """
    if not places:
        raise InputError("it holds no results; merge a store that has finished bins")
    if "intersection" in raw and "model" not in raw:
        raise InputError(
            f"it has the column intersection, but no column model that says {LOOP} or {SPIN}; "
            "put that back, or spins would pass for loops"
        )
    raw = _defaults_for(raw, len(places)) | raw
    columns: Columns = {}
    for name in COLUMNS:
        if name in TEXT:
            words = raw.get(name, [""] * len(places))
            if respell:
                words = [_respelled(word.strip(), name) for word in words]
            columns[name] = np.array(words, dtype=object)
        else:
            columns[name] = np.array(raw.get(name, [np.nan] * len(places)), dtype=float)
    columns["model"][columns["model"] == ""] = LOOP
    _check_values(columns, places)
    for name in COUNTS:
        if np.all(np.abs(columns[name]) < 2.0**63):
            columns[name] = np.rint(columns[name]).astype(np.int64)
    return columns


def _defaults_for(raw: dict[str, Any], rows: int) -> dict[str, Any]:
    """Merge's own table gets none: without such a column it would pool what differs."""
    missing = [name for name in _DEFAULTS if name not in raw]
    algorithms, observables = (
        {_respelled(word.strip(), name) for word in raw.get(name, ())}
        for name in ("algorithm", "observable")
    )
    has_our_columns = {"replicas", "cpu_seconds", "flags"} <= set(raw)
    if missing and (has_our_columns or (algorithms & ENGINES and observables & RATIOS)):
        raise InputError(
            f"it holds results of loopworm, but no column {', '.join(missing)}; put that back, or "
            "write the file again with `loopworm merge --format csv`"
        )
    return {name: [_DEFAULTS[name]] * rows for name in missing}


def _respelled(word: str, column: str) -> str:
    return _SPELLING[column].get(word.lower(), word) if column in _SPELLING else word.lower()


def _check_values(columns: Columns, places: Sequence[str]) -> None:
    n, x, L, u = (columns[name] for name in ("n", "x", "L", "intersection"))
    rules = (
        *((name, columns[name] != "", "a name") for name in ("lattice", "algorithm", "observable")),
        ("n", np.isfinite(n) & (n >= 0), "a number, 0 or more"),
        ("x", np.isfinite(x) & (x > 0), "a positive number"),
        ("L", (L >= 1) & (L < 2**31) & (np.rint(L) == L), "a positive whole number"),
        ("model", np.isin(columns["model"], (LOOP, SPIN)), f"{LOOP} or {SPIN}"),
        ("intersection", ~((u < 0) | np.isinf(u)), "empty, or 0 or more"),
        ("error", ~(columns["error"] < 0), "empty or positive"),
    )
    for name, valid, expected in rules:
        for row in np.flatnonzero(~valid)[:1]:
            found = str(columns[name][row])
            shown = "empty" if found in ("", "nan") else printable(found)
            raise InputError(f"{places[row]}: {name} is {shown}, but must be {expected}")


def distinct_rows(columns: Columns, places: Sequence[str]) -> list[int]:
    """The rows to keep: a repeated row counts once, and two different results are refused."""
    first: dict[tuple[Any, ...], int] = {}
    for row, (point, name) in enumerate(
        zip(points_in(columns), columns["observable"], strict=True)
    ):
        earlier = first.setdefault((point, name), row)
        if earlier != row and any(
            str(columns[key][row]) != str(columns[key][earlier]) for key in ("mean", "error")
        ):
            raise InputError(
                f"{places[earlier]} and {places[row]} give different results for {name!r} at "
                f"n = {point.n:g}, x = {point.x:.12g}, L = {point.L}. If a spreadsheet rounded x, "
                "save it with every digit; to pool two runs, give both stores to `loopworm merge`"
            )
    return list(first.values())
