"""Finds the shells of neighbours from the sites' places."""

from itertools import product

import numpy as np
from scipy.spatial import KDTree

from loopworm._cell.crystal import (
    MOST_BONDS,
    ONE_SHELL,
    Bonds,
    Crystal,
    Floats,
    Ints,
    Mask,
    bonds_of,
    shells_of,
)
from loopworm._errors import InputError

_MOST_IMAGES = 4_000_000


def nearest_shells(crystal: Crystal, count: int, one: Mask, other: Mask) -> Bonds:
    """The nearest `count` shells of pairs with a site of each set, numbered from 1."""
    periods = crystal.vectors[list(crystal.periodic)]
    volume = np.sqrt(np.linalg.det(periods @ periods.T))
    spacing = (volume / np.sum(one | other)) ** (1 / len(periods))
    reach = min(spacing, np.linalg.norm(periods, axis=1).min())
    while True:
        bonds = pairs_within(crystal, reach, one, other)
        lengths = crystal.with_bonds(bonds).lengths
        bonds["shell"] = shells_of(lengths)
        kept = bonds["shell"] <= count
        if count in bonds["shell"] and ONE_SHELL * lengths[kept].max() < reach:
            return bonds[kept]
        reach *= 1.2


def pairs_within(crystal: Crystal, reach: float, one: Mask, other: Mask) -> Bonds:
    """Each pair once."""
    home, starts, ends = _home_cells(crystal), np.flatnonzero(one), np.flatnonzero(other)
    images, cells = _images(crystal, reach, ends)
    inside = KDTree((crystal.sites - home)[starts] @ crystal.vectors)
    if inside.count_neighbors(images, reach) > 8 * MOST_BONDS:
        raise _too_far()
    near = inside.sparse_distance_matrix(images, reach, output_type="ndarray")
    start, end = starts[near["i"]], ends[near["j"] % len(ends)]
    offset = cells[near["j"] // len(ends)] + home[start] - home[end]
    # Where both directions are found, the one whose first nonzero entry is positive stays.
    direction = np.sign(np.column_stack([end - start, offset])) @ [8, 4, 2, 1]
    stays = (direction > 0) | ~(one[end] & other[start])
    return bonds_of(np.column_stack([start, end, offset])[stays])


def distances_around(crystal: Crystal, points: Floats, count: int, reach: float) -> Floats:
    """From each point, in units of the vectors, to its nearest sites. At most `reach`."""
    images, _ = _images(crystal, reach, np.arange(len(crystal.sites)))
    inside = (points - np.floor(points) * crystal.periodic) @ crystal.vectors
    return np.asarray(np.minimum(images.query(inside, count)[0], reach))


def _home_cells(crystal: Crystal) -> Ints:
    return np.asarray(np.floor(crystal.sites) * crystal.periodic, np.int64)


def _images(crystal: Crystal, reach: float, sites: Ints) -> tuple[KDTree, Ints]:
    """All images of these sites within `reach` of the cell, cell by cell, and those cells."""
    heights = 1 / np.linalg.norm(np.linalg.inv(crystal.vectors), axis=0)
    spans = np.ceil(reach / heights) * crystal.periodic
    if np.prod(2 * spans + 1) * len(sites) > _MOST_IMAGES:
        raise _too_far()
    cells = np.array(list(product(*(range(-int(span), int(span) + 1) for span in spans))))
    places = cells[:, None] + (crystal.sites - _home_cells(crystal))[sites]
    return KDTree(places.reshape(-1, 3) @ crystal.vectors), cells


def _too_far() -> InputError:
    return InputError(
        "those shells reach over too many cells or pairs of sites; give J for fewer shells, or "
        "check the cell's vectors"
    )
