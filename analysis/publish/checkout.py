"""Where the data, the pages and the figures lie in a checkout."""

from pathlib import Path

from publish.figures import draw_figures
from publish.fugacities import fugacities_in
from publish.pages import with_tables
from publish.tables import all_tables

DATA = Path("analysis/data/hydrogen-peroxide.csv")
PAGES = (Path("docs/results.md"), Path("README.md"))
FIGURES = Path("docs/figures")


def republish(root: Path) -> None:
    fugacities = fugacities_in(root / DATA)
    tables = all_tables(fugacities)
    pages = {page: with_tables((root / page).read_text(encoding="utf-8"), tables) for page in PAGES}
    draw_figures(fugacities, root / FIGURES)
    for page, text in pages.items():
        (root / page).write_text(text, encoding="utf-8")

    for fugacity in fugacities:
        for warning in fugacity.analysis.warnings:
            print(f"n = {fugacity.n:g}: {warning}")
    print(f"Remade {FIGURES}/ and the tables in {' and '.join(map(str, PAGES))}.")
