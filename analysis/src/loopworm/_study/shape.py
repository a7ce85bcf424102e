"""Chooses the aspect, so that the torus is as long as the correlation length along each axis.

The first guess is how a random walk spreads. At the transition, a torus that is a times too long
has about a^d times fewer windings along that axis than along the others, which corrects the guess.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from loopworm._diffusion import MOST_SITES, diffusion_tensor
from loopworm._input.columns import Floats
from loopworm._stages.regime import FEWEST_WINDINGS

#: A torus may be this many times too long.
_TOLERANCE = 1.5
#: An axis without any windings says only that the others are too short. They grow by this factor.
_LARGEST_STEP = 4


def guessed(lattice: Mapping[str, Any]) -> list[int]:
    """Empty if all are 1."""
    if lattice["sites_per_cell"] > MOST_SITES:
        return []
    edges = np.array([[u, v, *offset] for u, v, offset, *_ in lattice["edges"]])
    rates = np.abs([edge[3] if edge[3:] else 1.0 for edge in lattice["edges"]])
    lengths = np.sqrt(np.diag(diffusion_tensor(edges, rates))) * lattice["span"]
    return [] if _is_tolerable(lengths, lattice) else _whole(lengths)


def corrected(aspect: Sequence[int], windings: Floats, lattice: Mapping[str, Any]) -> list[int]:
    """`windings` are those along each axis at the transition, over the largest."""
    stretch = windings ** (1 / lattice["dimension"])
    if _is_tolerable(stretch, lattice):
        return list(aspect)
    return _whole(np.maximum(stretch, 1 / _LARGEST_STEP) * (aspect or 1))


def _is_tolerable(lengths: Floats, lattice: Mapping[str, Any]) -> bool:
    """With equal couplings, the usual torus is kept for as long as it gives a sound fit."""
    usable = (2 * FEWEST_WINDINGS) ** (-1 / lattice["dimension"])
    return bool(
        lengths.max() <= lengths.min() * (usable if lattice["equal_couplings"] else _TOLERANCE)
    )


def _whole(lengths: Floats) -> list[int]:
    aspect = [round(float(one)) for one in lengths / lengths.min()]
    return aspect if max(aspect) > 1 else []
