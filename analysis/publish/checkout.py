"""Where the data, the pages and the figures lie in a checkout."""

from pathlib import Path

import loopworm as lw
from publish.figures import draw_figures
from publish.pages import with_tables
from publish.tables import all_tables

DATA = Path("analysis/data/hydrogen-peroxide.h5")
PAGES = (Path("docs/results.md"), Path("README.md"))
FIGURES = Path("docs/figures")


def republish(root: Path, fits: lw.Fits | None = None) -> None:
    fits = fits or lw.fit(lw.read(root / DATA))
    tables = all_tables(fits)
    pages = {page: with_tables((root / page).read_text(encoding="utf-8"), tables) for page in PAGES}
    draw_figures(fits, root / FIGURES)
    for page, text in pages.items():
        (root / page).write_text(text, encoding="utf-8")

    for analysis in fits:
        for warning in analysis.warnings:
            print(f"n = {analysis.n:g}: {warning}")
    print(f"Remade {FIGURES}/ and the tables in {' and '.join(map(str, PAGES))}.")
