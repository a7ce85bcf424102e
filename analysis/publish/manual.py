"""Remakes the README's picture and the tutorial's page. It needs `loopworm` on the PATH."""

import argparse
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

import loopworm as lw
from publish.notebook import executed, page_of

DOCS = Path(__file__).resolve().parents[2] / "docs"


def draw_cover(scratch: Path) -> None:
    """The README's picture: n = 1 at x_c, in space and in the plane."""
    figure, store = Figure(figsize=(11, 4.2)), scratch / "cover.store"
    space = figure.add_axes((0, 0.02, 0.4, 0.91), projection="3d")
    plane = figure.add_axes((0.42, 0.03, 0.57, 0.9))
    for axes, lattice, x, size in (
        (space, "hydrogen-peroxide", 0.51808, 64),
        (plane, "honeycomb", 0.57735, 64),
    ):
        lw.run(lattice=lattice, n=1, x=x, L=size, samples=100, store=store, progress=False)
        shown = [lw.configuration(store, lattice=lattice, replica=k) for k in range(8)]
        # Many configurations have no large loop at all.
        fullest = max(shown, key=lambda loops: loops.lengths[:3].sum())
        fullest.plot(axes, longest=5, shortest=20 if axes is space else 0, legend=False)
    figure.savefig(DOCS / "figures/critical-loops.png", dpi=130)


def write_tutorial(scratch: Path) -> None:
    page, figures = page_of(executed(DOCS / "tutorial.ipynb", scratch), "tutorial")
    for name, picture in figures.items():
        (DOCS / name).write_bytes(picture)
    (DOCS / "tutorial.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    parts = {"cover": draw_cover, "tutorial": write_tutorial}
    parser = argparse.ArgumentParser("python -m publish.manual", description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, help="by default both")
    chosen = parser.parse_args().part
    for part in [chosen] if chosen else parts:
        with tempfile.TemporaryDirectory(prefix="loopworm-") as folder:
            parts[part](Path(folder))
