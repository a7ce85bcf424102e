"""Results as they were measured, against x, L or n. It needs no fit."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from loopworm._figures.canvas import (
    logarithmic_y,
    plain,
    series_style,
    size_axis,
    size_style,
    symbol,
)
from loopworm._input.results import Results
from loopworm._point import POINT, points_in, sort_key

#: A logarithmic axis serves positive values that differ by this factor.
_WIDE = 30
_LETTERS = {"temperature": "T", "intersection": "u"}


def draw_observable(
    axes: Axes,
    rows: Results,
    name: str,
    against: str,
    joined: bool = True,
    sizes: list[int] | None = None,
) -> None:
    """One curve for each setting of the other columns. "k" is the index of an array's rows."""
    rows = rows.select(np.isfinite(rows["mean"]))
    is_by_octave = name == "loops" and against == "k"
    if is_by_octave:  # A logarithmic axis has no room for the lengths that never occurred.
        rows = rows.select(rows["mean"] > 0)
    if against == "k":
        place = np.array([int(one.rstrip("]").rpartition("[")[2]) for one in rows["observable"]])
        place = 2**place if is_by_octave else place
    else:
        place = rows[against]
    points = points_in(rows)
    fields = {key: [getattr(point, key) for point in points] for key in POINT}
    along = "x" if against == "temperature" else against
    apart = [key for key in POINT if key != along and (key == "L" or len(set(fields[key])) > 1)]
    # Where x only follows the size or n, as along the critical line, it makes no new curves.
    others = [fields[key] for key in (*apart, along) if key not in ("x", "k")]
    if "x" in apart and against != "k" and len(set(zip(*others, strict=True))) == len(place):
        apart.remove("x")
    keys = list(zip(*(fields[key] for key in apart), strict=True)) or [()] * len(place)
    sizes = sizes or sorted(set(rows["L"]))

    for index, key in enumerate(sorted(set(keys), key=sort_key)):
        own = np.flatnonzero([one == key for one in keys])
        own = own[np.argsort(place[own])]
        style: dict[str, Any] = (
            size_style(key[0], sizes) if apart == ["L"] and len(sizes) > 1 else series_style(index)
        )
        words = [
            plain(v) if isinstance(v, str) else f"${_LETTERS.get(k, k)}$ = {v:.12g}"
            for k, v in zip(apart, key, strict=True)
            if v is not None
        ]
        x, mean, error = place[own], rows["mean"][own], np.nan_to_num(rows["error"][own])
        if joined:
            axes.plot(x, mean, color=style["color"], linewidth=0.6)
        axes.errorbar(x, mean, error, label=", ".join(words) or None, **style)
        if (flagged := rows["flags"][own] != "").any():
            axes.plot(x[flagged], mean[flagged], markerfacecolor="white", zorder=3, **style)

    axes.set(xlabel=f"${_LETTERS.get(against, against)}$", ylabel=symbol(name))
    if is_by_octave:
        axes.set(xscale="log", xlabel="length $l$", ylabel="loops with $l$ to $2l - 1$ bonds")
    elif against == "k" and name in ("Gx", "Gy", "Gz"):
        axes.set(xlabel="separation, in cells", ylabel=f"$G_{name[1]}$")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    elif against == "L" and len(place):
        size_axis(axes, sorted(set(place)))
    if len(place) and rows["mean"].min() > 0 and rows["mean"].max() > _WIDE * rows["mean"].min():
        logarithmic_y(axes)
