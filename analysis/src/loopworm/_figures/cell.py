"""The lattice's cell with its bonds, as the merged file describes it."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from loopworm._analysis import Analysis
from loopworm._cell.drawing import draw_crystal
from loopworm._figures.canvas import Plot, plain
from loopworm._model import split_aspect

#: Of a cell with more sites than the first, only a sample from its middle is drawn.
_MOST_SITES, _SAMPLE = 150, 60
_SHELLS = 3
# In inches.
_WIDTH, _PICTURE, _TITLE, _LEGEND_ROW = 4.4, 3.2, 0.35, 0.28


def cell(analysis: Analysis) -> Plot | None:
    if not (analysis.lattice and analysis.lattice.cell):
        return None
    if (crystal := analysis.lattice.cell.crystal) is None:
        return None
    count = len(crystal.sites)
    caption = "The cell, with a dotted outline, and its bonds."
    if count > _MOST_SITES:
        from_middle = (crystal.sites % 1 - 0.5) * crystal.periodic @ crystal.vectors
        crystal = crystal.with_sites(np.argsort(np.linalg.norm(from_middle, axis=1))[:_SAMPLE])
        caption = f"The {_SAMPLE} sites in the middle of the cell, of its {count}."
    if np.ptp(analysis.lattice.cell.couplings):
        caption += " A bond is thicker for a larger |J|."
    if analysis.lattice.cell.is_staggered:
        caption += " Those with a negative J are dashed."

    figure = Figure()
    FigureCanvasAgg(figure)
    axes = figure.add_axes((0, 0, 1, 1))
    handles = draw_crystal(axes, crystal, _SHELLS, outlined=count <= _MOST_SITES)
    below = _LEGEND_ROW * len(handles) + 0.15
    height = below + _PICTURE + _TITLE
    figure.set_size_inches(_WIDTH, height)
    axes.set_position((0.02, below / height, 0.96, _PICTURE / height))
    name = plain(split_aspect(analysis.group.lattice)[0], 36)
    figure.text(0.5, 1 - 0.06 / height, name, ha="center", va="top")
    figure.legend(handles=handles, loc="lower center", borderaxespad=0, handletextpad=0.6)
    return Plot(caption, figure)
