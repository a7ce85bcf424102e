"""The three figures of docs/results.md."""

import json
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import loopworm as lw


def draw_figures(fits: lw.Fits, directory: Path) -> None:
    directory.mkdir(exist_ok=True)
    for kind in ("against-n", "differences", "corrections"):
        figure = fits.figure(kind)
        if kind == "against-n":
            _add_classes(figure, fits)
        # Pixels differ between versions of Matplotlib. The numbers tell whether a figure is stale.
        lines = [np.asarray(line.get_ydata()) for axes in figure.axes for line in axes.lines]
        numbers = [[float(f"{y:.9g}") for y in line] for line in lines]
        figure.savefig(
            directory / f"{kind}.png", dpi=120, metadata={"Comment": json.dumps(numbers)}
        )


def _add_classes(figure: Figure, fits: lw.Fits) -> None:
    """y_t at the two fixed points that the loop model might reach."""
    panel, lines = figure.axes[1], []
    published = {one.n: row.published for one in fits if (row := one.get("y_t"))}
    for label, sources, style in (
        ("O(n) class", ("today", "O(n)"), {"color": "#009E73"}),
        ("cubic class", ("cubic",), {"color": "#D55E00", "marker": "^", "linestyle": "--"}),
    ):
        # A note such as "at n = 8" says that the value belongs to another n.
        known = {
            float(own[key].note.removeprefix("at n = ") or n): own[key].value
            for n, own in published.items()
            for key in sources
            if key in own
        }
        lines += panel.plot(list(known), list(known.values()), label=label, linewidth=1)
        lines[-1].update(style)
    panel.legend(handles=lines, frameon=False, prop=panel.xaxis.label.get_fontproperties())
