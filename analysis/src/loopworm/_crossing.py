"""Whether loops cross in the plane, which brings a slow correction to scaling."""

from loopworm._input.descriptions import Lattice
from loopworm._model import SPIN, Model


def cross_in_the_plane(model: Model, lattice: Lattice) -> bool:
    """Without a cell, only as far as the model tells."""
    if lattice.dimension != 2:
        return False
    if model.model == SPIN or model.intersection:
        return True
    if (cell := lattice.cell) is None:
        return False
    return (model.loops_may_meet and cell.largest_degree >= 4) or not cell.is_free_of_crossings
