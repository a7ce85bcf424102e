"""The CSV files of a report, and the LaTeX twin of fits.csv."""

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import astuple
from typing import Any

from loopworm._analysis import JOINT, Analysis
from loopworm._fitting.budget import SOURCES, Variant
from loopworm._fitting.result import Fit
from loopworm._fitting.table import SLOPE, VALUE, X, level_name
from loopworm._point import GROUP, OPTIONAL
from loopworm._text import printable

Cell = str | int | float | None

_FITS = ("observable", "parameter", "value", "stat_error", "sys_error", "chi2_dof", "L_min")
_PARAMETERS = ("x_c", "y_t", "y_h", "y_l", "z")
#: The amplitudes in all_fits.csv. Scripts count on every one of these columns.
_AMPLITUDES = ("a0", "a1", "a2", "a3", "a4", "b1", "b2", "b3", "c", "e", "e2", "g", "background")


def _columns(own: Iterable[str]) -> list[str]:
    """Around a table's own, those of the group. Scripts may count on the first ones' places."""
    return [*(name for name in GROUP if name not in OPTIONAL), *own, *OPTIONAL]


def _csv(own: Iterable[str], rows: Iterable[Mapping[str, Cell]], last: Iterable[str] = ()) -> str:
    text, header = io.StringIO(), [*_columns(own), *last]
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([_csv_cell(row.get(name)) for name in header] for row in rows)
    return text.getvalue()


def _csv_cell(cell: Cell) -> str:
    if cell is None:
        return ""
    if not isinstance(cell, str):
        return f"{cell:.12g}"
    # A spreadsheet would run a name that starts like a formula.
    return "'" * cell.startswith(("=", "+", "-", "@")) + printable(cell)


def fit_records(analyses: list[Analysis]) -> list[dict[str, Any]]:
    """The columns of fits.csv, and χ², dof and p."""
    records = []
    for analysis in analyses:
        for row in analysis.parameters:
            own = (
                row.observable,
                row.parameter,
                *astuple(row.estimate),
                row.chi2 / row.dof,
                row.L_min,
            )
            cells = analysis.group.fields | dict(zip(_FITS, own, strict=True))
            cells |= {"chi2": row.chi2, "dof": row.dof, "p_value": row.p_value}
            records.append(
                {key: cells[key] for key in _columns((*_FITS, "chi2", "dof", "p_value"))}
            )
    return records


def fits_csv(analyses: list[Analysis]) -> str:
    return _csv(_FITS, fit_records(analyses))


def all_fits_csv(analyses: list[Analysis]) -> str:
    header = ["observable", "L_min", "terms", "y_1", "status", "chi2", "dof", "p_value"]
    numbers = (*_PARAMETERS, *_AMPLITUDES)
    header += [name + suffix for name in numbers for suffix in ("", "_error")] + ["weight"]
    rows = []
    for analysis in analyses:
        fits = [(JOINT, analysis.joint.variants)] if analysis.joint else []
        for name, variants in fits + [(one.observable, one.variants) for one in analysis.scans]:
            rows += [_variant(name, one) | analysis.group.fields for one in variants]
    return _csv([*header, "source", "variant"], rows)


def _variant(observable: str, variant: Variant) -> dict[str, Cell]:
    cells: dict[str, Cell] = {"observable": observable, "L_min": variant.L_min}
    cells |= {"terms": " ".join(variant.terms), "status": variant.status, "weight": variant.weight}
    cells |= {"source": variant.source, "variant": variant.label}
    if (fit := variant.fit) is None:
        return cells
    numbers = {
        name: (fit.values[name], fit.error(name)) for name in _PARAMETERS if name in fit.values
    }
    if isinstance(fit, Fit):
        cells["y_1"] = -fit.values["omega"]
        numbers |= {} if observable == JOINT else _amplitudes(fit)
    for name, (value, error) in numbers.items():
        cells |= {name: value, f"{name}_error": error}
    return cells | {"chi2": fit.chi2, "dof": fit.dof, "p_value": fit.p_value}


def _amplitudes(fit: Fit) -> dict[str, tuple[float, float]]:
    """Of a single observable: its limit, and the corrections of its value and the pivot's slope."""
    table, solution, name = fit.table, fit.solution, fit.points.observables[-1]
    errors = dict(zip(solution.best, solution.covariance.diagonal() ** 0.5, strict=True))
    value, slope = table.quantity(X if name == table.pivot else VALUE, name), table.quantity(SLOPE)
    terms = {term: fit.member.name(term, value) for term in ("b1", "b2", "b3")}
    terms |= {"e": fit.member.name("b1", slope), "e2": fit.member.name("b2", slope)}
    found = {old: (solution.best[new], errors[new]) for old, new in terms.items() if new in errors}
    if (level := level_name(name)) in fit.values:
        found["a0"] = fit.values[level], fit.error(level)
    return found


def budget_csv(analyses: list[Analysis]) -> str:
    rows = [
        analysis.group.fields
        | {"observable": row.observable, "parameter": row.parameter}
        | {"value": row.value, "total": row.error, **row.budget}
        for analysis in analyses
        for row in analysis.parameters
    ]
    return _csv(("observable", "parameter", "value", "total", *SOURCES), rows)


def sizes_csv(analyses: list[Analysis]) -> str:
    """`cov_k` is the covariance with the k-th row of the same model, counted from 0."""
    header = ("L", "quantity", "value", "error", "unit", "pivot", "fixed_value")
    rows: list[dict[str, Cell]] = []
    longest = 0
    for analysis in analyses:
        if (fit := analysis.joint.fit if analysis.joint else analysis.misfit) is None:
            continue
        table, longest = fit.table, max(longest, len(fit.table.L))
        for k, covariances in enumerate(table.covariance):
            quantity = table.quantities[table.index[k]]
            numbers = table.value[k], table.error[k], quantity.unit
            own = (int(table.L[k]), quantity.name, *numbers, table.pivot, table.fixed_value)
            rows.append(analysis.group.fields | dict(zip(header, own, strict=True)))
            rows[-1] |= {f"cov_{j}": cell for j, cell in enumerate(covariances)}
    return _csv(header, rows, (f"cov_{k}" for k in range(longest)))


def dynamics_csv(analyses: list[Analysis]) -> str:
    header = [
        "x",
        "L",
        "observable",
        "tau_int",
        "error",
        "unit",
        "window",
        "samples",
        "spacing",
        "recolor_every",
    ]
    rows: list[dict[str, Any]] = []
    for analysis in analyses:
        for one in analysis.relaxations:
            time = (one.tau, one.error, one.unit, one.in_samples.window * one.spacing)
            chain = (one.in_samples.samples, one.spacing, one.recolor_every)
            own = (one.x, one.L, one.observable, *time, *chain)
            rows.append(analysis.group.fields | dict(zip(header, own, strict=True)))
    return _csv(header, rows)
