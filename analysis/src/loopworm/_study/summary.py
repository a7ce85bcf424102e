"""A study's results, for study.json and for people."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from loopworm._study.directory import Progress, State
from loopworm._text import (
    brief_duration,
    html_table,
    html_text,
    printable,
    text_table,
    with_errors,
    wrapped,
)

PARAMETERS = ("x_c", "y_t", "y_h", "y_l")


def record_of(state: State, progress: Progress) -> dict[str, Any]:
    record: dict[str, Any] = {
        "lattice": state.lattice_name,
        "n": progress.n,
        "status": progress.status,
        "core_seconds": round(progress.spent, 3),
    }
    for name in PARAMETERS:
        record[name], record[f"{name}_error"] = progress.estimates.get(name, (None, None))
    return record | {
        "largest_L": max((scan.L for scan in progress.scans), default=None),
        "remarks": progress.remarks,
    }


class Study(list[dict[str, Any]]):
    """The records of study.json, one for each n. It prints, and displays, as a table.

    >>> found[0]["x_c"], found[0]["x_c_error"], found[0]["status"]
    >>> lw.fit(lw.read(found.directory / "merged.h5"))
    """

    def __init__(self, records: Iterable[dict[str, Any]], directory: Path, finished: bool) -> None:
        super().__init__(records)
        self.directory = directory
        #: False after a time limit.
        self.finished = finished

    def _table(self) -> tuple[list[str], list[list[str]], list[str]]:
        rows = [
            [
                f"{one['n']:.12g}",
                one["status"] or "unfinished",
                *(
                    "" if one[name] is None else with_errors(one[name], one[f"{name}_error"])
                    for name in PARAMETERS
                ),
                str(one["largest_L"] or ""),
                f"{one['core_seconds']:.0f}",
            ]
            for one in self
        ]
        remarks = [f"n = {one['n']:.12g}: {remark}." for one in self for remark in one["remarks"]]
        return ["n", "status", *PARAMETERS, "largest L", "core-seconds"], rows, remarks

    def summary(self, columns: int | None = None) -> str:
        """What `loopworm-study` prints: into a pipe, or on a terminal of that width."""
        header, rows, remarks = self._table()
        if columns:
            header[-2:] = "max L", "time"
            for row, one in zip(rows, self, strict=True):
                row[-1] = brief_duration(one["core_seconds"])
        lines = (wrapped(printable(remark), columns) for remark in remarks)
        return "\n".join([*text_table([header, *rows]), *lines])

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        header, rows, remarks = self._table()
        return html_table(header, rows) + "".join(f"<p>{html_text(one)}</p>" for one in remarks)
