"""The look that all figures share, and their way to PDF and PNG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedFormatter, FixedLocator, LogLocator, NullLocator

STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titley": 1.0,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 9),
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handletextpad": 0.2,
    "legend.columnspacing": 0.8,
    "lines.linewidth": 0.9,
    "lines.markersize": 3.5,
    "lines.markeredgewidth": 0.7,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
}
MARKERS = "os^Dv<>ph*X"
#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
    "#888888",
    "#8B4513",
)

# In inches. Margins and labels have fixed places, since automatic layout is slow.
_PANEL, _LEFT, _RIGHT, _BELOW, _ABOVE, _LEGEND = (2.55, 2.05), 0.9, 0.1, 0.5, 0.12, 0.5


@dataclass(frozen=True)
class Plot:
    kind: str
    caption: str
    figure: Figure


@dataclass(frozen=True)
class Picture:
    """A saved plot."""

    png: Path
    caption: str
    diagnostic: bool


def panels(count: int, title: str) -> tuple[Figure, list[Axes]]:
    """Two to a row, which fills the width of a journal's page, under a title and a legend."""
    columns, rows = min(count, 2), (count + 1) // 2
    cell_width, cell_height = _LEFT + _PANEL[0] + _RIGHT, _BELOW + _PANEL[1] + _ABOVE
    width, height = columns * cell_width, rows * cell_height + _LEGEND + 0.15 * (columns == 1)
    figure = Figure(figsize=(width, height))
    figure.text(0.5, 1 - 0.06 / height, title[:90], ha="center", va="top", parse_math=False)
    axes = []
    for index in range(count):
        left = (index % 2 * cell_width + _LEFT) / width
        bottom = ((rows - 1 - index // 2) * cell_height + _BELOW) / height
        panel = figure.add_axes((left, bottom, _PANEL[0] / width, _PANEL[1] / height))
        panel.xaxis.set_label_coords(0.5, -0.11)
        axes.append(panel)
    return figure, axes


def shared_legend(figure: Figure) -> None:
    """One legend above all panels, where it hides no data."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if not entries:
        return
    width, height = figure.get_size_inches()
    entry_width = 0.36 + 0.05 * max(len(label.replace("$", "")) for label in entries)
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="upper center",
        bbox_to_anchor=(0.5, 1 - 0.18 / height),
        ncols=max(1, int(width / entry_width)),
        labelspacing=0.2,
    )


def size_style(size: int, sizes: Sequence[int]) -> dict[str, Any]:
    rank = sizes.index(size)
    colour = matplotlib.colormaps["viridis"](0.85 * (1 - rank / max(len(sizes) - 1, 1)))
    return {"color": colour, "marker": MARKERS[rank % len(MARKERS)], "linestyle": "none"}


def series_style(index: int) -> dict[str, Any]:
    colour, marker = COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)]
    return {"color": colour, "marker": marker, "linestyle": "none"}


def size_axis(axes: Axes, sizes: Sequence[int], label: str = "$L$") -> None:
    """A logarithmic axis that names the sizes, as many as fit."""
    axes.set_xscale("log")
    shown = [sizes[0]]
    for size in sizes[1:]:
        if size / shown[-1] > (sizes[-1] / sizes[0]) ** (1 / 11):
            shown.append(size)
    axes.xaxis.set_major_locator(FixedLocator(shown))
    axes.xaxis.set_major_formatter(FixedFormatter([str(size) for size in shown]))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel(label)


def logarithmic_y(axes: Axes) -> None:
    """With plain numbers for labels, also where the data span less than a decade."""
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    decades = math.log10(high / low)
    steps = (1,) if decades > 2.2 else (1, 2, 5) if decades > 0.9 else (1, 1.5, 2, 3, 4, 5, 7)
    axes.yaxis.set_major_locator(LogLocator(subs=steps))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_locator(NullLocator())


def _place_y_label(axes: Axes) -> None:
    low, high = axes.get_ylim()
    ticks = [tick for tick in axes.yaxis.get_majorticklocs() if low <= tick <= high]
    digits = max(map(len, axes.yaxis.get_major_formatter().format_ticks(ticks)), default=0)
    axes.yaxis.set_label_coords(-(0.09 + 0.062 * digits) / _PANEL[0], 0.5)


def save_png(plot: Plot, path: Path) -> None:
    for axes in plot.figure.axes:
        _place_y_label(axes)
    plot.figure.savefig(path, dpi=200)


def save(plot: Plot, directory: Path, stem: str, diagnostic: bool = False) -> Picture:
    png = directory / f"{stem}_{plot.kind}.png"
    save_png(plot, png)
    # Without a date, the same input gives the same bytes.
    plot.figure.savefig(png.with_suffix(".pdf"), metadata={"CreationDate": None})
    return Picture(png, plot.caption, diagnostic)
