"""What is known about the exponents of the corrections to scaling, which fall as L^-ω."""

import numpy as np

from loopworm._fitting.options import Options

#: (centre, standard deviation)
Prior = tuple[float, float]

#: ω and its error in three dimensions, by n: the tables to arXiv:2201.09520, as of June 2026.
_OMEGA = {0: (0.904, 0.006), 1: (0.8295, 0.0006), 2: (0.789, 0.004), 3: (0.759, 0.002)}
#: For the fits that doubt the literature.
LOOSE_WIDTHS = {"omega": 0.1, "omega2": 0.3, "omega3": 0.7}


def correction_priors(dimension: int, n: float, options: Options) -> dict[str, Prior]:
    if dimension == 3:
        # The second stands for the lattice's anisotropy (2.0), and for the constant backgrounds
        # of a length (1.7 to 1.9) and of χ (1.96), which no data can tell apart.
        usual = [_omega_in_space(n), (1.9, 0.1), (3.3, 0.4)]
    else:
        # Planar loops that cannot cross leave the lattice's own L^-2. The second stands
        # for the constant backgrounds of a length (4/3 to 3/2) and of χ (1.8).
        usual = [(2.0, 0.01), (1.5, 0.2), (3.3, 0.4)]
    for k, exponent in enumerate(options.correction_exponents):
        usual[k] = (-exponent, usual[k][1])
    if options.y1_uncertainty is not None:
        usual[0] = (usual[0][0], max(options.y1_uncertainty, 1e-9))
    return dict(zip(("omega", "omega2", "omega3"), usual, strict=True))


def _omega_in_space(n: float) -> Prior:
    if n > 3:  # No table; for large n, ω tends to 1 - 64/(3π²n).
        return max(0.759, 1 - 64 / (3 * np.pi**2 * n)), min(0.002 + 0.02 * (n - 3), 0.05)
    centre, error = (
        np.interp(n, list(_OMEGA), column) for column in zip(*_OMEGA.values(), strict=True)
    )
    # Halfway between two n, a straight line misses the curve by some 0.005.
    return float(centre), float(np.hypot(error, 0.03 * (n % 1) * (1 - n % 1)))
