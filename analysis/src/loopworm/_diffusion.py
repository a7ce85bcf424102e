"""How a random walk spreads on a lattice, which foretells the ratios of its correlation lengths."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import linalg

#: In a cell with more, it takes many seconds.
MOST_SITES = 5000


def diffusion_tensor(edges: NDArray[np.int64], rates: NDArray[np.float64]) -> NDArray[np.float64]:
    """Σ rate·d dᵀ over the edges, in cells, with each site at the weighted mean of its neighbours.

    Each row of `edges` has two sites, and the offset of the second one's cell.
    """
    rows, signs = np.repeat(np.arange(len(edges)), 2), np.tile([-1.0, 1.0], len(edges))
    # Site 0 stays at the origin.
    incidence = sparse.csc_matrix((signs, (rows, edges[:, :2].ravel())))[:, 1:]
    steps = edges[:, 2:].astype(float)
    if incidence.shape[1]:
        weighted = incidence.T @ sparse.diags(rates)
        steps -= incidence @ linalg.splu((weighted @ incidence).tocsc()).solve(weighted @ steps)
    return np.asarray(steps.T @ (rates[:, None] * steps))
