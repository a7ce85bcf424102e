"""Writes all files of a report."""

import shutil
from collections.abc import Callable
from pathlib import Path

from loopworm._analysis import Analysis
from loopworm._errors import InputError
from loopworm._output import next_campaign, tables
from loopworm._output.latex import fits_latex, results_latex
from loopworm._output.pictures import Picture, figure_files
from loopworm._output.report import report_html

REPORT = "report.html"


def write_directory(
    analyses: list[Analysis],
    directory: Path,
    figures: bool,
    command: str,
    processes: int,
    store: Path | None,
    say: Callable[[str], None],
) -> list[Path]:
    """Returns all files that it wrote."""
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot use {directory} as the output directory ({error.strerror}); give another"
        ) from error
    files = {
        "fits.csv": tables.fits_csv(analyses),
        "fits.tex": fits_latex(analyses),
        "sizes.csv": tables.sizes_csv(analyses),
        "budget.csv": tables.budget_csv(analyses),
        "results.tex": results_latex(analyses),
        "all_fits.csv": tables.all_fits_csv(analyses),
        **next_campaign.next_campaign(analyses, directory, store),
    }
    if any(analysis.relaxations for analysis in analyses):
        files["dynamics.csv"] = tables.dynamics_csv(analyses)
    for name, text in files.items():
        (directory / name).write_text(text, encoding="utf-8")

    pictures: list[Picture] = []
    if figures:
        from loopworm._figures.gallery import draw_all

        pictures = draw_all(analyses, directory / "figures", processes)
    (directory / REPORT).write_text(report_html(analyses, pictures, command), encoding="utf-8")
    written = [directory / name for name in (REPORT, *files)]
    written += [one.png.with_suffix(suffix) for one in pictures for suffix in (".png", ".pdf")]
    _set_aside_others(directory, written, say)
    return written


def _set_aside_others(directory: Path, written: list[Path], say: Callable[[str], None]) -> None:
    """A figure or a table of other data must not pass for one of this report."""
    present = figure_files(directory / "figures")
    present |= {
        path for name in ("dynamics.csv", next_campaign.NAME) for path in directory.glob(name)
    }
    if others := present - set(written):
        earlier = directory / "earlier"
        earlier.mkdir(exist_ok=True)
        for path in others:
            shutil.move(path, earlier / path.name)
        count = f"{len(others)} file{'s' * (len(others) > 1)}"
        say(f"Moved {count} of the earlier report, which this one does not replace, to {earlier}")
