"""Hands a crystal to the program, which checks it, gives it its id, and describes it."""

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from loopworm._cell.crystal import Crystal, Floats
from loopworm._errors import InputError
from loopworm._program import output_of
from loopworm._text import printable

_LONGEST_NAME = 80
_SITE = re.compile(r"site (\d+)(?: at \(([-\d, ]+)\))?")
#: The program's own advice follows, on shells that are not those of the source.
_END_OF_FRUSTRATION = "no positive weights"


def flattened(crystal: Crystal) -> tuple[Floats, Floats]:
    """With as many coordinates as it has dimensions: a plane is seen from above."""
    if all(crystal.periodic):
        return crystal.vectors, crystal.sites
    periods = crystal.vectors[:2]
    sites = crystal.sites[:, :2] + crystal.sites[:, 2:] * crystal.vectors[2] @ np.linalg.pinv(
        periods
    )
    is_level = not periods[:, 2].any()
    vectors = periods[:, :2] if is_level else np.linalg.cholesky(periods @ periods.T)
    return np.asarray(vectors, float), sites


def toml_of(crystal: Crystal) -> str:
    dimension = sum(crystal.periodic)
    name = printable(crystal.name).encode()[:_LONGEST_NAME].decode(errors="ignore").strip()
    lines = [f"name = {json.dumps(name or 'cell', ensure_ascii=False)}"]
    lines += [f"unit = {json.dumps(crystal.unit)}"] * bool(crystal.unit)
    columns = (crystal.bonds[column].tolist() for column in ("ends", "offset", "J"))
    tables = {"edges": [[*ends, at[:dimension], J] for ends, at, J in zip(*columns, strict=True)]}
    # From above, a film's bonds would have false lengths, and the program would miss some.
    if crystal.has_places and not crystal.is_film:
        for key, rows in zip(("vectors", "sites"), flattened(crystal), strict=True):
            rows = np.where(np.abs(rows) < 1e-13 * np.abs(rows).max(), 0, rows)
            tables[key] = [[float(f"{one:.13g}") for one in row] for row in rows.tolist()]
    for key, table in tables.items():
        lines += [f"{key} = [", *(f"  {row}," for row in table), "]"]
    return "\n".join(lines) + "\n"


@contextmanager
def scratch_file(text: str) -> Iterator[str]:
    with tempfile.TemporaryDirectory(prefix="loopworm-cell-") as folder:
        Path(folder, "cell.toml").write_text(text, encoding="utf-8")
        yield str(Path(folder, "cell.toml").absolute())


def described(crystal: Crystal) -> dict[str, Any]:
    """The JSON of `loopworm lattices`. Messages name the source's sites, and no scratch file."""
    with scratch_file(toml_of(crystal)) as path:
        place = re.compile(rf"^.*?{re.escape(Path(path).parent.name)}/cell\.toml(:\d+)?: ")
        try:
            found: dict[str, Any] = json.loads(output_of("lattices", path, "--format=json"))
        except InputError as error:
            cause = "".join(place.sub("", str(error)).partition(_END_OF_FRUSTRATION)[:2])
            raise InputError(_in_own_words(cause, crystal)) from None
    return found | {"remarks": [_in_own_words(place.sub("", r), crystal) for r in found["remarks"]]}


def _in_own_words(message: str, crystal: Crystal) -> str:
    def site(match: re.Match[str]) -> str:
        if (number := int(match[1])) >= len(crystal.sites):
            return match[0]
        if not crystal.has_places:
            return match[0].replace(f"site {number}", crystal.labels[number], 1)
        cell = [*map(int, (match[2] or "0,0").split(",")), 0][:3]
        place = ((crystal.sites[number] + cell) @ crystal.vectors).round(3) + 0.0
        return f"{crystal.labels[number]} at ({', '.join(f'{one:g}' for one in place)})"

    return _SITE.sub(site, message).rstrip(".")
