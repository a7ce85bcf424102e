"""Draws and saves every figure."""

import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from loopworm._analysis import Analysis
from loopworm._errors import InputError
from loopworm._figures import collapse, diagnostics, dynamics, extrapolation, overview, scaling
from loopworm._figures.canvas import PIXELS_PER_INCH, STYLE, Plot
from loopworm._figures.cell import cell
from loopworm._figures.saving import economically, save
from loopworm._figures.thermodynamics import thermodynamics
from loopworm._model import split_aspect
from loopworm._output.html_lattice import by_cell
from loopworm._output.pictures import CELL, THERMODYNAMICS, TOGETHER, Picture
from loopworm._point import Group
from loopworm._text import file_stem

OVER_N: dict[str, Callable[..., Plot | None]] = {
    "against-n": overview.against_n,
    "differences": overview.differences,
    "corrections": overview.corrections,
}
OF_ONE: dict[str, Callable[..., Plot | None]] = {
    THERMODYNAMICS: thermodynamics,
    "crossings": scaling.crossings,
    "extrapolation": extrapolation.extrapolation,
    "raw-collapse": collapse.raw,
    "collapse": collapse.corrected,
    "slopes": scaling.slopes,
    "power-laws": scaling.power_laws,
    "observables": scaling.observables,
    "dynamics": dynamics.dynamics,
    "residuals": diagnostics.residuals,
    "stability": diagnostics.stability,
}
_OF_PARAMETERS = ("against-n", "differences", "stability")


class _Job(NamedTuple):
    draw: Callable[[], Plot | None]
    kind: str
    png: Path
    owner: int | None


@contextmanager
def _styled() -> Iterator[None]:
    with (
        matplotlib.style.context(["default", STYLE]),
        warnings.catch_warnings(),
        np.errstate(all="ignore"),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A name may be in any script.
        yield


def figure_of(kind: str, analysis: Analysis, observables: Sequence[str]) -> Figure:
    return _finished(kind, partial(OF_ONE[kind], analysis), observables)


def figure_of_several(kind: str, analyses: list[Analysis], observables: Sequence[str]) -> Figure:
    if kind == TOGETHER:
        if len(fits := _fitted_together(analyses)) != 1:
            remedy = "choose one with n=" if fits else "pass together=True to fit"
            raise InputError(f"this figure shows one fit of several models; {remedy}")
        return _finished(kind, partial(extrapolation.together, fits[0]), observables)
    if kind == CELL:
        if not (cells := by_cell(analyses)):
            raise InputError("these results describe no cell; read the store or its merged .h5")
        if len(cells) > 1:
            raise InputError("this figure shows one lattice; name it with lattice=")
        return _finished(kind, partial(cell, analyses[min(cells)]), observables)
    if kind not in OVER_N:
        kinds = ", ".join([*OF_ONE, *OVER_N, TOGETHER, CELL])
        raise InputError(f"there is no figure {kind!r}; choose from {kinds}")
    if len({analysis.group.lattice for analysis in analyses}) != 1:
        raise InputError("this figure shows one lattice; name it with lattice=")
    return _finished(kind, partial(OVER_N[kind], analyses), observables)


def _fitted_together(analyses: list[Analysis]) -> list[list[Analysis]]:
    fits: dict[frozenset[Group], list[Analysis]] = {}
    for one in analyses:
        if one.joint and one.joint.partners:
            fits.setdefault(frozenset([one.group, *one.joint.partners]), []).append(one)
    return list(fits.values())


def _finished(kind: str, draw: Callable[..., Plot | None], observables: Sequence[str]) -> Figure:
    if observables and kind in (*_OF_PARAMETERS, CELL):
        shown = "the lattice" if kind == CELL else "parameters"
        raise InputError(f"the figure {kind!r} shows {shown}; leave out observable=")
    with _styled():
        plot = draw(observables) if observables else draw()
        if plot is None:
            raise InputError(f"these fits have nothing to show in the figure {kind!r}")
        plot.figure.draw_without_rendering()  # Ticks take the style when they are first drawn.
    return plot.figure


def draw_all(analyses: list[Analysis], directory: Path, processes: int) -> list[Picture]:
    directory.mkdir(exist_ok=True)
    jobs: list[_Job] = []
    stems: set[str] = set()
    cells: set[str] = set()

    def unused(stem: str, taken: set[str] = stems) -> str:
        while stem.lower() in taken:
            stem += "+"
        taken.add(stem.lower())
        return stem

    for lattice in sorted({analysis.group.lattice for analysis in analyses}) * (len(analyses) > 1):
        same, stem = (
            [one for one in analyses if one.group.lattice == lattice],
            unused(file_stem(lattice)),
        )
        for kind, overall in {"crossings": overview.crossings, **OVER_N}.items():
            jobs.append(_Job(partial(overall, same), kind, directory / f"{stem}_{kind}.png", None))
    for same in _fitted_together(analyses):
        png = directory / f"{unused(f'n{same[0].n:.12g}')}_{TOGETHER}.png"
        jobs.append(_Job(partial(extrapolation.together, same), TOGETHER, png, None))
    for index in by_cell(analyses):
        stem = unused(file_stem(split_aspect(analyses[index].group.lattice)[0]), cells)
        png = directory / f"{stem}_{CELL}.png"
        jobs.append(_Job(partial(cell, analyses[index]), CELL, png, index))
    for index, analysis in enumerate(analyses):
        group = analysis.group
        stem = unused(
            f"{file_stem(group.lattice)}_{file_stem(group.algorithm)}_{group.physics.stem}"
        )
        for kind, draw in OF_ONE.items():
            jobs.append(
                _Job(partial(draw, analysis), kind, directory / f"{stem}_{kind}.png", index)
            )
    return [picture for picture in _run(jobs, min(processes, len(analyses))) if picture]


def _run(jobs: list[_Job], workers: int) -> list[Picture | None]:
    if workers > 1:
        try:
            pool = ProcessPoolExecutor(
                workers, multiprocessing.get_context("spawn"), _end_with_parent
            )
        except (OSError, NotImplementedError):
            pass  # Some containers have no semaphores.
        else:
            with pool:
                return list(pool.map(_draw, jobs))
    return list(map(_draw, jobs))


def _end_with_parent() -> None:
    """A pool's workers would wait for ever if the command were killed."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent reports Ctrl-C, once.
    threading.Thread(target=wait, daemon=True).start()


def _draw(job: _Job) -> Picture | None:
    with _styled(), economically():
        return _saved(job)  # Its figure is garbage by the time that collecting resumes.


def _saved(job: _Job) -> Picture | None:
    if (plot := job.draw()) is None:
        return None
    save(plot.figure, job.png)
    width = round(plot.figure.get_figwidth() * PIXELS_PER_INCH)
    return Picture(job.kind, job.png, plot.caption, width, job.owner)
