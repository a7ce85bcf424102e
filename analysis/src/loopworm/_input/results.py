"""`Results`: merge's columns, with all that the file says about them."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loopworm._errors import InputError
from loopworm._input.columns import (
    COLUMNS,
    NEEDED,
    TEXT,
    Floats,
    Mask,
    distinct_rows,
    foreign_columns,
    tidy,
)
from loopworm._input.correlations import Correlations
from loopworm._input.descriptions import FROZEN, Descriptions
from loopworm._model import LOOP, aspect_of, intersection_of, named_model, split_aspect
from loopworm._point import OPTIONAL, POINT, Point, points_in
from loopworm._text import html_table, html_text, text_table, with_errors

_SHOWN_POINTS = 40
#: The program keeps 12 digits, and a temperature follows from x.
_ROUNDING = {"n": 1e-11, "x": 1e-11, "intersection": 1e-11, "temperature": 1e-10}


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
    model: str = LOOP
    intersection: float | None = None


class Results(dict[str, NDArray[Any]]):
    """A dict with one NumPy array for each column of merge's CSV. An empty number is NaN.

    >>> results["mean"][results["observable"] == "R"]
    >>> results.select(n=1, L=[16, 32])
    >>> pandas.DataFrame(results)
    """

    def __init__(
        self,
        columns: Mapping[str, NDArray[Any]],
        descriptions: Descriptions = FROZEN,
        correlations: Correlations | None = None,
        series: Callable[[], Sequence[Series]] = tuple,
        notes: Sequence[str] = (),
    ) -> None:
        super().__init__(columns)
        if "L" in self:
            for name, default in (*OPTIONAL.items(), ("temperature", None)):
                kind = object if name in TEXT else float
                self.setdefault(name, np.full(len(self["L"]), default, dtype=kind))
        self.descriptions = descriptions
        self.correlations = correlations
        #: Reads the time series, which can be large, only when it is called.
        self.series = series
        #: What merge remarked, if these results come straight from a store.
        self.notes = tuple(notes)

    def select(self, mask: Any = None, **wanted: Any) -> "Results":
        """The rows where `mask` holds and each named column has the value, or one of the values.

        The selection keeps the covariances, which a DataFrame loses. The name of an array, such as
        "Gx", selects all its elements, in their order. `model` takes "heisenberg" and the other
        names of `run`, `intersection=None` selects the rows where it is unset, and `aspect` is one
        shape of torus.

        >>> results.select(n=1, L=[16, 32])
        >>> results.select(results["L"] >= 16)
        """
        keep = np.ones(len(self["L"]), dtype=bool) if mask is None else np.array(mask, dtype=bool)
        for name, values in wanted.items():
            keep &= self._matches(name, values)
        columns = {name: values[keep] for name, values in self.items()}
        return Results(columns, self.descriptions, self.correlations, self.series, self.notes)

    def _matches(self, name: str, values: Any) -> Mask:
        if name == "aspect":
            aspect = aspect_of(values)
            return np.array([split_aspect(one)[1] == aspect for one in self["lattice"]], dtype=bool)
        if name not in self:
            raise InputError(f"there is no column {name!r}; choose from {', '.join(self)}")
        column, options = self[name], np.atleast_1d(values)
        if name == "model":
            found = np.zeros(len(column), dtype=bool)
            for model, n in map(named_model, options):
                found |= (column == model) & (n is None or self["n"] == n)
            return found
        if name == "intersection":
            options = np.array([intersection_of(one) for one in options], dtype=float)
        if name in _ROUNDING:
            is_close = np.isclose(column[:, None], options, _ROUNDING[name], 0, equal_nan=True)
            return np.asarray(is_close.any(axis=1))
        if name == "observable":
            return np.isin(column, options) | np.isin(_stems(column), options)
        return np.isin(column, options)

    def covariance(self) -> Floats:
        """[row, row] of the means. Points are independent; NaN is unknown, as in a CSV.

        >>> results.select(observable="Gx", L=64).covariance()
        """
        points = points_in(self)
        correlation = np.zeros((len(points), len(points)))
        for point in set(points):
            rows = np.flatnonzero([one == point for one in points])
            own, names = np.ix_(rows, rows), list(self["observable"][rows])
            known = self.correlations
            correlation[own] = known.between(point, names)[0] if known else np.nan
        np.fill_diagonal(correlation, 1)
        return np.asarray(correlation * np.outer(self["error"], self["error"]))

    def _table(self) -> tuple[list[str], list[list[str]], list[str]]:
        """One line for each point, and the remarks below them."""
        names = list(dict.fromkeys(self["observable"]))
        names = [name for name in names if not name.endswith(("_dx", "]"))] or names[:12]
        cells: dict[Point, dict[str, str]] = {}
        for row, point in enumerate(points_in(self)):
            line = cells.setdefault(point, {"temperature": _cell(self["temperature"][row])})
            if len(cells) <= _SHOWN_POINTS and np.isfinite(self["mean"][row]):
                number = with_errors(self["mean"][row], self["error"][row])
                line[self["observable"][row]] = number + "*" * bool(self["flags"][row])
        fields = [
            name
            for name in POINT
            if name not in OPTIONAL or any(getattr(one, name) != OPTIONAL[name] for one in cells)
        ]
        names = ["temperature"] * bool(np.isfinite(self["temperature"]).any()) + names
        rows = [
            [_cell(getattr(point, name), 12) for name in fields]
            + [line.get(name, "") for name in names]
            for point, line in list(cells.items())[:_SHOWN_POINTS]
        ]
        remarks = [f"{len(rows)} of {len(cells)} points; {len(self['L'])} rows in all."]
        if flags := sorted({flag for cell in self["flags"] for flag in cell.split(";") if flag}):
            remarks.append(f"* Flagged: {', '.join(flags)}.")
        return [*fields, *names], rows, [*remarks, *self.notes]

    def __repr__(self) -> str:
        header, rows, remarks = self._table()
        return "\n".join([*text_table([header, *rows]), *text_table([[one] for one in remarks])])

    def _repr_html_(self) -> str:
        header, rows, remarks = self._table()
        cells = [[html_text(cell) for cell in row] for row in (header, *rows)]
        return html_table(cells[0], cells[1:]) + "".join(f"<p>{html_text(r)}</p>" for r in remarks)


def _cell(value: Any, digits: int = 7) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None or np.isnan(value) else f"{value:.{digits}g}"


def _stems(observables: NDArray[Any]) -> list[str]:
    return [name.partition("[")[0] for name in observables]


def results_of_table(table: Any) -> Results:
    """From a dict of columns or a DataFrame, which count as a CSV does."""
    if isinstance(table, str | os.PathLike):
        raise InputError(f"this takes results, not a path; pass lw.read({os.fspath(table)!r})")
    if isinstance(table, Sequence):
        raise InputError(f"this takes the results of run or read, not a {type(table).__name__}")
    if missing := [name for name in NEEDED if name not in table]:
        raise InputError(f"the table has no column {', '.join(missing)}")
    foreign = foreign_columns(table.get("model", ()))
    raw = {name: list(table[name]) for name in COLUMNS if name in table and name not in foreign}
    for name in set(TEXT) & set(raw):
        raw[name] = [cell if isinstance(cell, str) else "" for cell in raw[name]]
    places = [f"row {row}" for row in range(len(raw["mean"]))]
    if any(len(values) != len(places) for values in raw.values()):
        raise InputError("the table's columns differ in length")
    columns = tidy(raw, places)
    kept = distinct_rows(columns, places)
    return Results({name: values[kept] for name, values in columns.items()})
