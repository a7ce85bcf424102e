"""Draws and saves every figure."""

import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import matplotlib.style

from loopworm._analysis import Analysis
from loopworm._figures import diagnostics, dynamics, overview, scaling
from loopworm._figures.canvas import STYLE, Picture, Plot, save
from loopworm._output.text import file_stem

_RESULTS = (scaling.crossings, scaling.collapse, scaling.power_laws, dynamics.dynamics)
_DIAGNOSTICS = (diagnostics.residuals, diagnostics.stability)
_KINDS = (
    "against-n",
    "differences",
    "crossings",
    "collapse",
    "power-laws",
    "dynamics",
    "residuals",
    "stability",
)
#: Few enough for a shared login node, and only where they repay their start.
_MAX_WORKERS, _JOBS_PER_WORKER = 4, 9


class _Job(NamedTuple):
    draw: Callable[[], Plot | None]
    directory: Path
    stem: str
    diagnostic: bool


def remove_earlier_figures(directory: Path) -> None:
    """A figure of other data must not pass for one of this report."""
    for kind in _KINDS:
        for suffix in ("png", "pdf"):
            for path in directory.glob(f"*_{kind}.{suffix}"):
                path.unlink()


def draw_all(analyses: list[Analysis], directory: Path) -> dict[str, list[Picture]]:
    """The pictures under their headings: first each lattice, then each group."""
    directory.mkdir(exist_ok=True)
    jobs: list[tuple[str, _Job]] = []
    for lattice in sorted({analysis.group.lattice for analysis in analyses}):
        same_lattice = [analysis for analysis in analyses if analysis.group.lattice == lattice]
        for overall in (overview.against_n, overview.differences):
            draw = partial(overall, lattice, same_lattice)
            jobs.append((lattice, _Job(draw, directory, file_stem(lattice), False)))
    for analysis in analyses:
        lattice, algorithm, n = analysis.group
        stem = f"{file_stem(lattice)}_{file_stem(algorithm)}_n{n:.12g}"
        while any(job.stem == stem for _, job in jobs):
            stem += "+"
        jobs += [
            (
                str(analysis.group),
                _Job(partial(kind, analysis), directory, stem, kind in _DIAGNOSTICS),
            )
            for kind in _RESULTS + _DIAGNOSTICS
        ]

    pictures: dict[str, list[Picture]] = {}
    for (heading, _), picture in zip(jobs, _run([job for _, job in jobs]), strict=True):
        if picture:
            pictures.setdefault(heading, []).append(picture)
    return pictures


def _run(jobs: list[_Job]) -> list[Picture | None]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1
    workers = min(cores, _MAX_WORKERS, len(jobs) // _JOBS_PER_WORKER)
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
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A name may be in any script.
        plot = job.draw()
        return save(plot, job.directory, job.stem, job.diagnostic) if plot else None
