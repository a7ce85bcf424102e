"""A picture of a configuration."""

from functools import partial
from itertools import combinations, product
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from mpl_toolkits.mplot3d.art3d import Line3DCollection

from loopworm._figures.canvas import COLOURS, plain
from loopworm._input.columns import Floats

if TYPE_CHECKING:
    from loopworm._configuration import Configuration

_GREY = "#a8a8a8"
_COLOURS = [colour for colour in COLOURS if colour != "#888888"]
#: Sites often lie on a face of the box, where rounding must not decide.
_MARGIN = 1e-9


def draw_loops(
    axes: Any, loops: "Configuration", longest: int, shortest: int, wrapped: bool, legend: bool
) -> None:
    box, shown = loops.box, np.flatnonzero(loops.lengths >= shortest)
    collection = Line3DCollection if len(box) == 3 else LineCollection
    # The limits are set below. Matplotlib 3.10 cannot find them for lines of unequal length in 3D.
    add = partial(axes.add_collection, autolim=False)
    corners = np.array(list(product((0, 1), repeat=len(box))))
    extremes = [corners @ box]
    edges = [pair @ box for pair in map(np.array, combinations(corners, 2)) if _is_edge(pair)]
    add(collection(edges, colors="black", linewidths=0.5, clip_on=False))

    # Lines thin out as the bonds on the page get shorter.
    bonds = np.linalg.norm(np.diff(loops[0], axis=0), axis=1) if len(loops) else np.ones(1)
    share = bonds.sum() / max(len(bonds), 1) / np.abs(box).max()
    width = float(np.clip((70 if len(box) == 3 else 180) * share, 0.5, 2.5))
    groups = [(list(shown[longest:]), _GREY, 0.6 * width)]
    groups += [([k], _COLOURS[k % len(_COLOURS)], width) for k in shown[:longest][::-1]]
    for members, colour, thickness in groups:
        pieces = [p for k in members for p in (_in_box(loops[k], box) if wrapped else [loops[k]])]
        if pieces:
            add(
                collection(
                    pieces, colors=colour, linewidths=thickness, joinstyle="round", clip_on=False
                )
            )
            extremes += pieces

    low, high = (bound(np.concatenate(extremes), axis=0) for bound in (np.min, np.max))
    margin = 0.01 * (high - low).max()
    for axis, start, end in zip("xyz", low - margin, high + margin, strict=False):
        axes.set(**{f"{axis}lim": (start, end)})
    if len(box) == 3:
        axes.computed_zorder = False  # Or the grey loops would veil the long ones.
        axes.set_box_aspect(high - low)
    else:
        axes.set_aspect("equal")
    axes.set_axis_off()
    point = f"$n$ = {loops.n:.12g}, $x$ = {loops.x:.12g}, $L$ = {loops.L}"
    axes.set_title(f"{plain(loops.lattice)}, {point}")
    if handles := [_legend_entry(loops, k) for k in shown[: legend * min(longest, len(_COLOURS))]]:
        axes.legend(handles=handles, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))


def _is_edge(corners: Floats) -> bool:
    return bool(np.abs(corners[0] - corners[1]).sum() == 1)


def _in_box(loop: Floats, box: Floats) -> list[Floats]:
    """A bond through a face gives half of itself to either side."""
    images = np.floor(np.linalg.solve(box.T, loop.T).T + _MARGIN) @ box
    cuts = np.flatnonzero(np.any(np.diff(images, axis=0), axis=1)) + 1
    middles = (loop[cuts - 1] + loop[cuts]) / 2
    return [
        np.concatenate([middles[max(k - 1, 0) : k], part, middles[k : k + 1]]) - images[first]
        for k, (first, part) in enumerate(zip([0, *cuts], np.split(loop, cuts), strict=True))
    ]


def _legend_entry(loops: "Configuration", k: int) -> Line2D:
    label, winding = f"{loops.lengths[k]} bonds", loops.windings[k]
    if winding.any():
        label += f", winds ({', '.join(map(str, winding))})".replace("-", "−")
    return Line2D([], [], color=_COLOURS[k % len(_COLOURS)], label=label)
