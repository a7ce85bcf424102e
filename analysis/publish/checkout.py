"""Where the data, the pages and the figures lie in a checkout."""

from pathlib import Path

from publish.figures import draw_figures
from publish.findings import findings_in
from publish.pages import with_tables
from publish.tables import all_tables

DATA = Path("analysis/data/hydrogen-peroxide.csv")
PAGES = (Path("docs/results.md"), Path("README.md"))
FIGURES = Path("docs/figures")


def republish(root: Path) -> None:
    findings = findings_in(root / DATA)
    tables = all_tables(findings)
    pages = {page: with_tables((root / page).read_text(encoding="utf-8"), tables) for page in PAGES}
    draw_figures(findings, root / FIGURES)
    for page, text in pages.items():
        (root / page).write_text(text, encoding="utf-8")

    for finding in findings:
        for warning in finding.study.warnings:
            print(f"n = {finding.n:g}: {warning}")
    print(f"Remade {FIGURES}/ and the tables in {' and '.join(map(str, PAGES))}.")
