"""`Results`: merge's columns, with all that the file says about them."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loopworm._errors import InputError
from loopworm._input.columns import COLUMNS, POINT, REQUIRED, TEXT, Floats, distinct_rows, tidy
from loopworm._input.correlations import Correlations
from loopworm._input.descriptions import FROZEN, Descriptions
from loopworm._text import html_table, html_text, text_table, with_errors

_SHOWN_POINTS = 40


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
        self.descriptions = descriptions
        self.correlations = correlations
        #: Reads the time series, which can be large, only when it is called.
        self.series = series
        #: What merge remarked, if these results come straight from a store.
        self.notes = tuple(notes)

    def select(self, mask: Any = None, **wanted: Any) -> "Results":
        """The rows where `mask` holds and each named column has the value, or one of the values.

        The selection keeps the covariances, which a DataFrame loses. The name of an array, such as
        "Gx", selects all its elements, in their order.

        >>> results.select(n=1, L=[16, 32])
        >>> results.select(results["L"] >= 16)
        """
        keep = np.ones(len(self["L"]), dtype=bool) if mask is None else np.array(mask, dtype=bool)
        for name, values in wanted.items():
            if name not in self:
                raise InputError(f"there is no column {name!r}; choose from {', '.join(self)}")
            options = np.atleast_1d(values)
            if name in ("n", "x"):  # The program rounds both to 12 digits.
                keep &= np.isclose(self[name][:, None], options, rtol=1e-11, atol=0).any(axis=1)
            elif name == "observable":
                keep &= np.isin(self[name], options) | np.isin(_stems(self[name]), options)
            else:
                keep &= np.isin(self[name], options)
        columns = {name: values[keep] for name, values in self.items()}
        return Results(columns, self.descriptions, self.correlations, self.series, self.notes)

    def covariance(self) -> Floats:
        """[row, row] of the means. Points are independent; NaN is unknown, as in a CSV.

        >>> results.select(observable="Gx", L=64).covariance()
        """
        points = list(zip(*(self[name] for name in POINT), strict=True))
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
        cells: dict[tuple[Any, ...], dict[str, str]] = {}
        for row, point in enumerate(zip(*(self[name] for name in POINT), strict=True)):
            line = cells.setdefault(point, {})
            if len(cells) <= _SHOWN_POINTS and np.isfinite(self["mean"][row]):
                number = with_errors(self["mean"][row], self["error"][row])
                line[self["observable"][row]] = number + "*" * bool(self["flags"][row])
        rows = [
            [*point[:2], *(f"{value:.12g}" for value in point[2:])]
            + [line.get(name, "") for name in names]
            for point, line in list(cells.items())[:_SHOWN_POINTS]
        ]
        remarks = [f"{len(rows)} of {len(cells)} points; {len(self['L'])} rows in all."]
        if flags := sorted({flag for cell in self["flags"] for flag in cell.split(";") if flag}):
            remarks.append(f"* Flagged: {', '.join(flags)}.")
        return [*POINT, *names], rows, [*remarks, *self.notes]

    def __repr__(self) -> str:
        header, rows, remarks = self._table()
        return "\n".join([*text_table([header, *rows]), *text_table([[one] for one in remarks])])

    def _repr_html_(self) -> str:
        header, rows, remarks = self._table()
        cells = [[html_text(cell) for cell in row] for row in (header, *rows)]
        return html_table(cells[0], cells[1:]) + "".join(f"<p>{html_text(r)}</p>" for r in remarks)


def _stems(observables: NDArray[Any]) -> list[str]:
    return [name.partition("[")[0] for name in observables]


def results_of_table(table: Any) -> Results:
    """From a dict of columns or a DataFrame, which count as a CSV does."""
    if isinstance(table, str | os.PathLike):
        raise InputError(f"this takes results, not a path; pass lw.read({os.fspath(table)!r})")
    if isinstance(table, Sequence):
        raise InputError(f"this takes the results of run or read, not a {type(table).__name__}")
    if missing := [name for name in REQUIRED if name not in table]:
        raise InputError(f"the table has no column {', '.join(missing)}")
    raw = {name: list(table[name]) for name in COLUMNS if name in table}
    for name in set(TEXT) & set(raw):
        raw[name] = [cell if isinstance(cell, str) else "" for cell in raw[name]]
    places = [f"row {row}" for row in range(len(raw["mean"]))]
    if any(len(values) != len(places) for values in raw.values()):
        raise InputError("the table's columns differ in length")
    columns = tidy(raw, places)
    kept = distinct_rows(columns, places)
    return Results({name: values[kept] for name, values in columns.items()})
