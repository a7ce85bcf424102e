"""Real chains in the plane, where x_c and the exponents are known exactly."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import loopworm as lw

#: Lattice, n and the sizes. A cell of the star lattice has three times the honeycomb's sites.
CASES = [
    (lattice, n, sizes)
    for n in (0.5, 1.0, 1.5, 0.0)
    for lattice, sizes in (
        ("honeycomb", (6, 8, 12, 16, 24, 32, 48)),
        ("star", (4, 6, 9, 13, 19, 27)),
    )
]


def exact(lattice: str, n: float) -> dict[str, float]:
    """Nienhuis's solution, written down apart from the package's table."""
    g = 2 - math.acos(-n / 2) / math.pi
    x_c = 1 / math.sqrt(2 + math.sqrt(2 - n))
    if lattice == "star":  # x²(1 + x)/(1 + n x³) is the honeycomb's x_c.
        roots = np.roots([1 - n * x_c, 1, 0, -x_c])
        x_c = min(root.real for root in roots if root.real > 0 and abs(root.imag) < 1e-9)
    values = {"x_c": x_c, "y_t": 4 - 4 / g, "y_h": 1 + 3 * g / 8 + 1 / (2 * g)}
    return values | ({"y_l": 1 + 1 / (2 * g)} if n else {})


def simulate(
    folder: Path,
    lattice: str,
    n: float,
    sizes: Sequence[int],
    x_c: float,
    seed: int,
    samples: float,
) -> lw.Results:
    """Two x for each size, at random places near `x_c`. `samples` is for the smallest size."""
    random, y_t = np.random.default_rng(seed), exact("honeycomb", n)["y_t"]
    lines = [f'lattice = "{lattice}"', f"n = {n}", f"seed = {seed}", "replicas = 2", "bins = 50"]
    for L in sizes:
        x = x_c + (random.uniform(-0.03, 0.03) + np.array([-0.04, 0.04])) / L**y_t
        count = 50 * round(samples * sizes[0] / L / 50)
        lines += ["[[scan]]", f"L = {L}", f"x = [{x[0]:.6f}, {x[1]:.6f}]", f"samples = {count}"]
    campaign = folder / f"{lattice}-{n}-{seed}-{samples:g}.toml"
    campaign.write_text("\n".join(lines), encoding="utf-8")
    return lw.run(campaign, store=campaign.with_suffix(".store"), progress=False)
