"""Planar lattices that are not built in, and the exact critical point of any such Ising model."""

import math
from typing import Any

import numpy as np
from scipy.optimize import brentq

#: As in a lattice file: two sites, an offset, and perhaps a coupling.
Edges = list[list[Any]]

_CORNERS = ([0, 0], [1, 0], [0, 1], [1, 1])
LATTICES: dict[str, Edges] = {
    "dice": [[1, 0, one] for one in _CORNERS[:3]] + [[2, 0, one] for one in _CORNERS[1:]],
    "Lieb": [[1, 0, [0, 0]], [1, 0, [1, 0]], [2, 0, [0, 0]], [2, 0, [0, 1]]],
    "ruby": [[k, (k + 1) % 6, [0, 0]] for k in range(6)]
    + [
        [k + side, (k + 4 - side) % 6, offset]
        for k, offset in enumerate(([1, 0], [0, 1], [-1, 1]))
        for side in (0, 1)
    ],
    "snub square": [[0, 3, [0, 0]], [2, 1, [-1, 1]]]
    + [[u, v, offset] for u, v in ((1, 0), (3, 2)) for offset in ([0, 0], [1, 0])]
    + [[u, v, offset] for u, v in ((2, 0), (3, 1)) for offset in ([0, 0], [0, 1])],
    "Union Jack, J = 1, 0.1, 0.2": [[0, 0, [1, 0], 1.0], [0, 0, [0, 1], 0.1]]
    + [[1, 0, one, 0.2] for one in _CORNERS],
}


def critical_coupling(edges: Edges) -> float:
    """K_c = J_max / T_c, if no edges cross.

    On the torus of one cell, the even subgraphs that wind an even number of times along both axes
    then weigh as much as all others (Cimasoni and Duminil-Copin, arXiv:1209.0951).
    """
    ends, offsets = (np.array(column) for column in ([e[:2] for e in edges], [e[2] for e in edges]))
    couplings = np.array([[*edge, 1.0][3] for edge in edges])
    subsets = (np.arange(2 ** len(edges))[:, None] >> np.arange(len(edges))) & 1
    legs = np.equal.outer(ends, np.unique(ends)).sum(axis=1)
    even = subsets[~np.any(subsets @ legs % 2, axis=1)]
    signs = np.where(np.any(even @ offsets % 2, axis=1), -1, 1)

    def balance(K: float) -> float:
        return math.fsum(signs * np.prod(np.tanh(K * couplings / couplings.max()) ** even, axis=1))

    return float(brentq(balance, 0.01, 10, xtol=1e-14))
