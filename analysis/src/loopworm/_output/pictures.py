"""The saved figures, as the report sees them. This needs no Matplotlib."""

from dataclasses import dataclass
from pathlib import Path

TOGETHER, THERMODYNAMICS, CELL = "together", "thermodynamics", "cell"
KINDS_OF_SEVERAL = ("against-n", "differences", "corrections", TOGETHER)
#: Those of a single analysis open the page.
LEADING_KINDS = (THERMODYNAMICS, "crossings")
KINDS = ("extrapolation", "raw-collapse", "collapse", "dynamics")
FURTHER_KINDS = ("slopes", "power-laws", "observables")
DIAGNOSTIC_KINDS = ("residuals", "stability")


@dataclass(frozen=True)
class Picture:
    kind: str
    png: Path
    caption: str
    #: In CSS pixels, such that the labels are as large as the text.
    width: int
    #: The position of its analysis; None for a picture of several.
    owner: int | None


def figure_files(directory: Path) -> set[Path]:
    return {
        path
        for kind in KINDS_OF_SEVERAL
        + LEADING_KINDS
        + KINDS
        + FURTHER_KINDS
        + DIAGNOSTIC_KINDS
        + (CELL,)
        for suffix in ("png", "pdf")
        for path in directory.glob(f"*_{kind}.{suffix}")
    }
