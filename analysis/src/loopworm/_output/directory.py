"""Writes all files of a report."""

from pathlib import Path

from loopworm._analysis import Analysis
from loopworm._errors import InputError
from loopworm._output import next_campaign, tables
from loopworm._output.pictures import Picture, remove_earlier_figures
from loopworm._output.report import report_html


def write_directory(
    analyses: list[Analysis],
    directory: Path,
    figures: bool,
    command: str,
    processes: int,
    store: Path | None,
) -> list[Path]:
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot use {directory} as the output directory ({error.strerror}); give another"
        ) from error
    files = {
        "fits.csv": tables.fits_csv(analyses),
        "fits.tex": tables.fits_latex(analyses),
        "all_fits.csv": tables.all_fits_csv(analyses),
        **next_campaign.next_campaign(analyses, directory, store),
    }
    if any(analysis.relaxations for analysis in analyses):
        files["dynamics.csv"] = tables.dynamics_csv(analyses)
    else:
        (directory / "dynamics.csv").unlink(missing_ok=True)
    for name, text in files.items():
        (directory / name).write_text(text, encoding="utf-8")

    remove_earlier_figures(directory / "figures")
    pictures: list[Picture] = []
    if figures:
        from loopworm._figures.gallery import draw_all

        pictures = draw_all(analyses, directory / "figures", processes)
    report = directory / "report.html"
    report.write_text(report_html(analyses, pictures, command), encoding="utf-8")
    planned = any(map(next_campaign.has_next_campaign, analyses))
    return [report, *[directory / next_campaign.NAME] * planned]
