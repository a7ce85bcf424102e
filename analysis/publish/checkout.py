"""Where the data, the pages and the figures lie in a checkout."""

from pathlib import Path

import loopworm as lw
from publish.figures import draw_figures
from publish.pages import with_tables
from publish.tables import LARGE_L, Published, all_tables

DATA = Path("analysis/data")
PAGES = (Path("docs/results.md"), Path("README.md"))
FIGURES = Path("docs/figures")


def studies(root: Path, lattice: str = "*") -> list[Path]:
    return sorted((root / DATA).glob(f"{lattice}/n*/merged.h5"))


def published_fits(root: Path) -> Published:
    groups = []
    for lattice in ("hydrogen-peroxide", "hyperhoneycomb"):
        fits = _fits_of(studies(root, lattice))
        groups += [fits, [lw.fit(one.results, L_min=LARGE_L, joint_only=True)[0] for one in fits]]
    return Published(*(lw.Fits(sorted(group, key=lambda one: one.n)) for group in groups))


def _fits_of(paths: list[Path]) -> list[lw.Analysis]:
    return [one for path in paths for one in lw.fit(lw.read(path))]


def republish(root: Path, published: Published | None = None) -> None:
    published = published or published_fits(root)
    fits, tables = published.paper, all_tables(published)
    pages = {page: with_tables((root / page).read_text(encoding="utf-8"), tables) for page in PAGES}
    draw_figures(fits, root / FIGURES)
    for page, text in pages.items():
        (root / page).write_text(text, encoding="utf-8")

    for analysis in (*fits, *published.hyperhoneycomb):
        for remark in analysis.remarks:
            # A study's search leaves dozens of details about points far from x_c.
            if remark.rank.name != "DETAIL":
                print(f"{analysis.group}: {remark}")
    print(f"Remade {FIGURES}/ and the tables in {' and '.join(map(str, PAGES))}.")
