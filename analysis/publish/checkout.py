"""Where the data, the pages and the figure lie in a checkout."""

from collections.abc import Sequence
from pathlib import Path

from publish.atlas.figure import draw_exponents
from publish.atlas.fits import FitsAt
from publish.atlas.tables import all_tables, atlas_csv
from publish.pages import with_tables

DATA = Path("analysis/data")
CSV = DATA / "atlas.csv"
PAGES = (Path("docs/results.md"), Path("README.md"))
FIGURE = Path("docs/figures/exponents.png")


def republish(root: Path, atlas: Sequence[FitsAt]) -> None:
    tables = all_tables(atlas)
    texts = {page: with_tables((root / page).read_text(encoding="utf-8"), tables) for page in PAGES}
    texts[CSV] = atlas_csv(atlas)
    draw_exponents(atlas, root / FIGURE)
    for path, text in texts.items():
        (root / path).write_text(text, encoding="utf-8")
