"""The CSV files that blind studies join as they finish, so that a stopped series continues."""

import csv
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any


def read(path: Path) -> list[dict[str, str]]:
    if not path.exists():
        return []
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def append(path: Path, columns: Sequence[str], cells: Mapping[str, Any]) -> None:
    """The last column names the commit that has run."""
    git = ["git", "-C", str(Path(__file__).parent), "rev-parse", "--short", "HEAD"]
    commit = subprocess.run(git, capture_output=True, text=True, check=False).stdout.strip()
    path.parent.mkdir(exist_ok=True)
    with path.open("a", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows([(*columns, "commit")] * (file.tell() == 0))
        row = (*(cells[name] for name in columns), commit)
        writer.writerow(f"{cell:.10g}" if isinstance(cell, float) else cell for cell in row)
