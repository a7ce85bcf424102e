"""Writes a finished figure as PNG and PDF, at little cost: a study pays for its report."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import offset_copy
from PIL import Image  # Matplotlib requires it.

from loopworm._input.columns import Floats

#: Of the PNG. A figure that is made at this resolution has its text measured only once for it.
DOTS_PER_INCH = 160
_POINTS_PER_INCH = 72
#: Of an axis's length: a tick this far beyond an end lies on it.
_ROUNDING = 1e-10


@contextmanager
def economically() -> Iterator[None]:
    """For making and saving one figure, in the one style that all share.

    Artists live as long as their figure, so a search for garbage among them is in vain.
    """
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with matplotlib.rc_context({"figure.dpi": DOTS_PER_INCH}):
            yield
    finally:
        if was_collecting:
            gc.enable()


def save(figure: Figure, png: Path) -> None:
    """The figure's limits, ticks and labels can no longer be changed afterwards."""
    figure.set_dpi(DOTS_PER_INCH)
    for panel in figure.axes:
        if panel.axison:
            freeze_axes(panel)
    canvas: Any = figure.canvas
    canvas.draw()
    # The background is opaque, and zlib's default level takes twice as long.
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.save(png, dpi=(DOTS_PER_INCH, DOTS_PER_INCH), compress_level=3)
    # Without a date, the same input gives the same bytes.
    figure.savefig(png.with_suffix(".pdf"), metadata={"CreationDate": None})


def freeze_axes(panel: Axes) -> None:
    """Replaces the spines and ticks by one line, and their labels by text in the same places.

    Matplotlib makes five artists for each tick, and lays them out three times for each file.
    """
    (across, x_labels), (up, y_labels) = _ticks(panel, 0), _ticks(panel, 1)
    for axis in (panel.xaxis, panel.yaxis):
        if len(axis.get_minorticklocs()) or axis.get_major_formatter().get_offset():
            return
    figure: Any = panel.figure
    style, in_points = matplotlib.rcParams, _POINTS_PER_INCH / figure.dpi

    def write(text: str, place: tuple[float, float], left: float, down: float, **how: Any) -> Text:
        shifted = offset_copy(panel.transAxes, figure, -left, -down, "points")
        label = Text(*place, text, transform=shifted, clip_on=False, **how)
        panel.add_artist(label)
        return label

    left, down = style["ytick.major.pad"], style["xtick.major.pad"]
    below = [
        write(text, (x, 0), 0, down, ha="center", va="top")
        for x, text in zip(across, x_labels, strict=True)
    ]
    beside = [
        write(text, (0, y), left, 0, ha="right", va="center_baseline")
        for y, text in zip(up, y_labels, strict=True)
    ]
    left += max((one.get_window_extent().width for one in beside), default=0) * in_points
    down += sum(one.get_window_extent().height for one in below[:1]) * in_points
    pad = style["axes.labelpad"]
    write(panel.get_xlabel(), (0.5, 0), 0, down + pad, ha="center", va="top")
    upright = {"rotation": 90, "rotation_mode": "anchor"}
    write(panel.get_ylabel(), (0, 0.5), left + pad, 0, ha="center", va="bottom", **upright)

    width, height = style["xtick.major.size"] / (panel.bbox.size * in_points)
    gap = (np.nan, np.nan)
    corners: list[tuple[float, float]] = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    corners += [p for x in across for y in (0, 1 - height) for p in (gap, (x, y), (x, y + height))]
    corners += [p for y in up for x in (0, 1 - width) for p in (gap, (x, y), (x + width, y))]
    frame = Line2D(*np.transpose(corners), color="black", linewidth=style["axes.linewidth"])
    frame.set(transform=panel.transAxes, clip_on=False, zorder=2.5, snap=True)
    panel.add_artist(frame)
    panel.set_axis_off()


def _ticks(panel: Axes, index: int) -> tuple[Floats, list[str]]:
    """The visible ones of the x (0) or y (1) axis, as shares of its length, and their labels."""
    axis = (panel.xaxis, panel.yaxis)[index]
    ends = (panel.get_xlim, panel.get_ylim)[index]()
    values = axis.get_majorticklocs()
    labels = axis.get_major_formatter().format_ticks(list(values))
    low, high, *places = axis.get_transform().transform(np.append(ends, values))
    shares = (np.array(places) - low) / (high - low)
    shown = np.flatnonzero(np.abs(shares - 0.5) <= 0.5 + _ROUNDING)
    return shares[shown], [labels[k] for k in shown]
