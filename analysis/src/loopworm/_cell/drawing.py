"""A picture of a cell with its bonds."""

from dataclasses import replace
from itertools import combinations, product
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from loopworm._cell.checking import flattened
from loopworm._cell.crystal import Crystal, Floats, Ints, in_three_dimensions
from loopworm._cell.description import coupling_text, shells_with_bonds
from loopworm._figures.canvas import COLOURS, MARKERS, plain

if TYPE_CHECKING:
    from loopworm._cell.building import Built

_COLOURS = [colour for colour in COLOURS if colour not in ("#000000", "#888888")]
_GREYS = ("#222222", "#ffffff", "#999999")
#: In units of the vectors: a site this near to a face lies on it.
_ON_A_FACE = 5e-3
#: Of the shortest bond.
_STUB = 0.3
#: In degrees. From here no two sites of a cubic cell hide each other.
_ELEVATION, _AZIMUTH = 16, -68


def pictured(built: "Built") -> Crystal:
    """With the program's default picture, if the source has no positions."""
    if built.crystal.has_places:
        return built.crystal
    vectors, sites = built.facts["vectors"], built.facts["sites"]
    return replace(
        built.crystal, vectors=in_three_dimensions(vectors, True), sites=in_three_dimensions(sites)
    )


def draw_cell(axes: Any, built: "Built", shells: int, legend: bool) -> None:
    handles = draw_crystal(axes, pictured(built), shells)
    axes.set_title(plain(built.facts["name"]))
    if legend:
        axes.legend(handles=handles, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))


def draw_crystal(axes: Any, crystal: Crystal, shells: int, outlined: bool = True) -> list[Line2D]:
    """Returns the entries of a legend. On plain Axes, a solid is in parallel projection."""
    crystal = crystal.moved(-np.floor(crystal.sites + _ON_A_FACE).astype(int) * crystal.periodic)
    is_flat = crystal.is_flat
    frame = in_three_dimensions(flattened(crystal)[0])[:2, :2] if is_flat else crystal.vectors
    if is_flat:
        crystal = replace(crystal, sites=in_three_dimensions(flattened(crystal)[1]))
    collection, dimension, is_solid = LineCollection, len(frame), axes.name == "3d"
    if is_solid:
        from mpl_toolkits.mplot3d.art3d import Line3DCollection

        collection = Line3DCollection
    elif not is_flat:
        frame = frame @ _view()

    def place(points: Floats) -> Floats:
        return np.asarray(points[..., :dimension] @ frame)

    def add(lines: Floats, **style: Any) -> None:
        axes.add_collection(collection(list(place(lines)), clip_on=False, **style), autolim=False)

    outline = _outline(crystal)[: None if outlined else 0]
    add(outline, colors="#777777", linewidths=0.7, linestyles=":", zorder=1)
    classes, handles, extremes = shells_with_bonds(crystal), [], [outline.reshape(-1, 3)]
    strongest = np.abs(crystal.bonds["J"]).max(initial=0)
    for rank, (shell, members) in enumerate(classes[:shells]):
        style = {
            "color": _COLOURS[rank % len(_COLOURS)],
            "linewidth": 0.8 + 1.6 * abs(shell.J) / strongest,
            "linestyle": "--" if shell.J < 0 else "-",
        }
        lines = _bond_lines(crystal, members)
        add(lines, zorder=3 - rank / shells, **style)
        extremes.append(lines.reshape(-1, 3))
        label = f"$J$ = {coupling_text(shell, 4).replace('-', '−')} {crystal.unit}".strip()
        label += f", length {shell.length:.3g}" if shell.length is not None else ""
        pair = f"{plain(shell.pair)}: " * (len(set(crystal.elements)) > 1)
        handles.append(Line2D([], [], label=pair + label, **style))
    if len(classes) > shells:
        handles.append(
            Line2D([], [], linestyle="", label=f"{len(classes) - shells} more not drawn")
        )

    for rank, element in enumerate(dict.fromkeys(crystal.elements.tolist())):
        points = _images(crystal, crystal.sites[crystal.elements == element])
        extremes.append(points)
        (dots,) = axes.plot(
            *place(points).T,
            linestyle="",
            marker=MARKERS[rank // len(_GREYS) % len(MARKERS)],
            markersize=float(np.clip(24 / len(crystal.sites) ** 0.5, 2, 8)),
            markerfacecolor=_GREYS[rank % len(_GREYS)],
            markeredgecolor="black",
            label=plain(element),
            zorder=4,
            clip_on=False,
        )
        handles += [dots] * bool(element.strip("0") or len(set(crystal.elements)) > 1)

    points = place(np.concatenate(extremes))
    margin = 0.03 * np.ptp(points, axis=0).max()
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    axes.set(**{f"{axis}lim": ends for axis, *ends in zip("xyz", low, high, strict=False)})
    if is_solid:
        axes.computed_zorder = False
        axes.set_box_aspect(high - low)
        axes.view_init(_ELEVATION, _AZIMUTH)
    else:
        axes.set_aspect("equal")
    axes.set_axis_off()
    return handles


def _view() -> Floats:
    """Its columns point to the right and up on the page."""
    up, round_ = np.radians([_ELEVATION, _AZIMUTH])
    right = [-np.sin(round_), np.cos(round_), 0]
    above = [-np.sin(up) * np.cos(round_), -np.sin(up) * np.sin(round_), np.cos(up)]
    return np.transpose([right, above])


def _outline(crystal: Crystal) -> Floats:
    """The edges of the cell. Along an open axis it reaches from the first site to the last."""
    heights = crystal.sites[:, 2]
    levels = (0, 1) if crystal.periodic[2] else dict.fromkeys((heights.min(), heights.max()))
    corners = np.array(list(product((0, 1), (0, 1), levels)), float)
    return np.array([(a, b) for a, b in combinations(corners, 2) if np.sum(a != b) == 1])


def _shifts(crystal: Crystal) -> Floats:
    return np.array(list(product(*(range(-2, 3) if one else (0,) for one in crystal.periodic))))


def _is_shown(crystal: Crystal, points: Floats) -> Any:
    """Space shows the cell with its faces, and the plane the cells around it too, if they fit."""
    is_patch = not crystal.periodic[2] and len(crystal.sites) < (30 if crystal.is_flat else 5)
    reach = 0.5 + _ON_A_FACE + is_patch
    return (np.abs(points - 0.5) * crystal.periodic <= reach).all(axis=-1)


def _images(crystal: Crystal, sites: Floats) -> Floats:
    points = (_shifts(crystal)[:, None] + sites).reshape(-1, 3)
    return np.asarray(points[_is_shown(crystal, points)])


def _bond_lines(crystal: Crystal, members: Ints) -> Floats:
    """Their images between shown sites. A bond without one is drawn as a stub at either end."""
    starts, steps = crystal.sites[crystal.bonds["ends"][members, 0]], crystal.steps[members]
    lines = _shifts(crystal)[:, None, None] + np.stack([starts, starts + steps], axis=1)
    is_inside = _is_shown(crystal, lines).all(axis=-1)
    leaves = ~is_inside.any(axis=0)
    ends = np.concatenate([starts, crystal.sites[crystal.bonds["ends"][members, 1]]])
    share = _STUB * crystal.lengths.min() / max(crystal.lengths[members].max(), 1e-300)
    stubs = np.stack([ends, ends + share * np.concatenate([steps, -steps])], axis=1)[
        np.tile(leaves, 2)
    ]
    return np.concatenate([lines[is_inside], stubs])
