"""Draws and saves every figure."""

import warnings
from pathlib import Path

import matplotlib.style

from loopworm._figures import diagnostics, dynamics, overview, scaling
from loopworm._figures.canvas import STYLE, Picture, save
from loopworm._fits.study import Study
from loopworm._output.text import file_stem

_RESULTS = (scaling.crossings, scaling.collapse, scaling.power_laws, dynamics.dynamics)
_DIAGNOSTICS = (diagnostics.residuals, diagnostics.stability)
_KINDS = ("against-n", "crossings", "collapse", "power-laws", "dynamics", "residuals", "stability")


def remove_earlier_figures(directory: Path) -> None:
    """A figure of other data must not pass for one of this report."""
    for kind in _KINDS:
        for suffix in ("png", "pdf"):
            for path in directory.glob(f"*_{kind}.{suffix}"):
                path.unlink()


def draw_all(studies: list[Study], directory: Path) -> dict[str, list[Picture]]:
    """The pictures under their headings: first each lattice, then each group."""
    directory.mkdir(exist_ok=True)
    pictures: dict[str, list[Picture]] = {}
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A name may be in any script.
        for lattice in sorted({study.group.lattice for study in studies}):
            same_lattice = [study for study in studies if study.group.lattice == lattice]
            if plot := overview.against_n(lattice, same_lattice):
                pictures[lattice] = [save(plot, directory, file_stem(lattice))]
        stems: set[str] = set()
        for study in studies:
            lattice, algorithm, n = study.group
            stem = f"{file_stem(lattice)}_{file_stem(algorithm)}_n{n:.12g}"
            while stem in stems:
                stem += "+"
            stems.add(stem)
            pictures[str(study.group)] = [
                save(plot, directory, stem, draw in _DIAGNOSTICS)
                for draw in _RESULTS + _DIAGNOSTICS
                if (plot := draw(study))
            ]
    return pictures
