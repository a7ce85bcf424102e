"""The usable values and slopes of one observable, with their covariance."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loopworm._input.columns import Floats, Mask, slope_name
from loopworm._input.results import Results
from loopworm._text import listed

Warn = Callable[[str], None]

_SINGULAR_CORRELATION = 0.9999


@dataclass(frozen=True)
class Measurements:
    """Parallel arrays, in which a slope directly follows the value of its point."""

    x: Floats
    L: Floats
    mean: Floats
    error: Floats
    is_slope: Mask
    #: Of a slope with its value; NaN where the file does not give it, and 0 for a value.
    correlation: Floats
    #: The row in the results.
    row: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.x)

    @cached_property
    def sizes(self) -> list[int]:
        return [int(size) for size in np.unique(self.L)]

    @cached_property
    def _rho(self) -> Floats:
        return np.nan_to_num(self.correlation)

    def where(self, mask: Mask) -> "Measurements":
        """The mask may not keep a slope without its value."""
        return Measurements(*(getattr(self, field.name)[mask] for field in fields(self)))

    def whiten(self, columns: Floats) -> Floats:
        """Transforms [measurement, k] so that the noise is independent, with unit variance."""
        scaled = columns / self.error[:, None]
        scaled[1:] -= self._rho[1:, None] * scaled[:-1]
        return np.asarray(scaled / np.sqrt(1 - self._rho**2)[:, None])

    def response_to_errors(self, response: Floats) -> Floats:
        """From [parameter, whitened measurement] to the shift per error bar of each measurement."""
        direct = response / np.sqrt(1 - self._rho**2)
        return np.asarray(direct - np.roll(self._rho * direct, -1, axis=1))


def measurements_of(
    columns: Results, observable: str, keep_flagged: bool
) -> tuple[Measurements, list[tuple[str, str, list[int]]]]:
    """From the rows of one group. Also (observable, message, rows) for whatever is amiss."""
    remarks: dict[tuple[str, str], list[int]] = {}

    def usable_rows(name: str) -> dict[tuple[int, float], int]:
        usable = {}
        for row in np.flatnonzero(columns["observable"] == name).tolist():
            keep, remark = _verdict(columns, row, keep_flagged)
            if remark:
                remarks.setdefault((name, remark), []).append(row)
            if keep:
                usable[columns["L"][row], columns["x"][row]] = row
        return usable

    values, slopes = usable_rows(observable), usable_rows(slope_name(observable))
    chosen: list[tuple[int, bool, float]] = []
    for point, row in sorted(values.items()):
        chosen.append((row, False, 0.0))
        if point not in slopes:
            continue
        slope = slopes[point]
        rho = columns["slope_covariance"][slope] / columns["error"][row] / columns["error"][slope]
        if abs(rho) > _SINGULAR_CORRELATION:
            remark = "left out, since its covariance with the value is singular"
            remarks.setdefault((slope_name(observable), remark), []).append(slope)
            continue
        if np.isnan(rho):
            remark = "slope_covariance is missing, so the errors allow for the worst correlation"
            remarks.setdefault((slope_name(observable), remark), []).append(slope)
        chosen.append((slope, True, rho))

    messages = [
        (name, f"{remark} ({describe_points(columns['L'][affected])})", affected)
        for (name, remark), affected in remarks.items()
    ]
    rows = np.array([entry[0] for entry in chosen], dtype=np.int64)
    x, L, mean, error = (columns[name][rows].astype(float) for name in ("x", "L", "mean", "error"))
    is_slope = np.array([entry[1] for entry in chosen], dtype=bool)
    correlation = np.array([entry[2] for entry in chosen])
    return Measurements(x, L, mean, error, is_slope, correlation, rows), messages


def _verdict(columns: Results, row: int, keep_flagged: bool) -> tuple[bool, str]:
    """Whether to use a row, and what to say about it."""
    flags = columns["flags"][row]
    if not (np.isfinite(columns["mean"][row]) and 0 < columns["error"][row] < np.inf):
        return False, "left out where it has no mean or no error"
    if not flags:
        return True, ""
    if keep_flagged or set(re.findall(r"[^;,\s]+", flags)) <= columns.descriptions.usable_flags:
        return True, f"used although it is flagged {flags}"
    remedy = "follow the advice of `loopworm merge`, or pass --keep-flagged"
    return False, f"left out where it is flagged {flags}; {remedy}"


def describe_points(sizes: NDArray[Any]) -> str:
    return f"{len(sizes)} point{'s' * (len(sizes) != 1)} at L = {listed(np.unique(sizes))}"
