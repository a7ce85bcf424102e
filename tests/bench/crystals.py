"""Lattice files with unequal couplings, for the benchmarks of the general engine."""

from itertools import product
from pathlib import Path


def five_shells() -> list[list[object]]:
    """The edges of bcc with 8 + 6 + 12 + 24 + 8 = 58 neighbours, and a coupling for each shell."""
    by_squared_length = {3: 1, 4: 0.6, 8: 0.1, 11: 0.05, 12: 0.03}  # In half sides of the cell.
    edges: list[list[object]] = []
    for u, v in ((0, 0), (0, 1), (1, 1)):
        for offset in product(range(-2, 3), repeat=3):
            coupling = by_squared_length.get(sum((2 * cells + v - u) ** 2 for cells in offset))
            if coupling and (u != v or offset > (0, 0, 0)):
                edges.append([u, v, list(offset), coupling])
    return edges


CRYSTALS = {
    "five-shells": five_shells(),
    "layers": [[0, 0, [1, 0, 0], 1], [0, 0, [0, 1, 0], 1], [0, 0, [0, 0, 1], 0.02]],
    "chains": [[0, 0, [1, 0], 1], [0, 0, [0, 1], 0.1]],
}


def lattice_argument(name: str, folder: Path) -> str:
    """For --lattice: a file that it writes into the folder, or else the built-in name."""
    if name not in CRYSTALS:
        return name
    path = folder / f"{name}.toml"
    path.write_text(f"edges = {CRYSTALS[name]}\n")
    return str(path)
