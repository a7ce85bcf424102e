"""A study's results, for study.json and for people."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from loopworm._analysis import EXPONENTS
from loopworm._derived import DERIVED
from loopworm._model import UNSET, Model
from loopworm._point import OPTIONAL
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
    shape = "x".join(map(str, state.aspect))
    record: dict[str, Any] = {
        "lattice": state.lattice_name + f":{shape}" * bool(shape),
        "n": progress.n,
        "status": progress.status,
        "core_seconds": round(progress.spent, 3),
    }
    record |= _with_errors(progress, PARAMETERS)
    record["largest_L"] = max((scan.L for scan in progress.scans), default=None)
    record |= {"remarks": progress.remarks} | {name: getattr(progress, name) for name in OPTIONAL}
    record |= _with_errors(progress, DERIVED) | {"convention": progress.convention or None}
    return record | _with_errors(progress, EXPONENTS)


def _with_errors(progress: Progress, names: Iterable[str]) -> dict[str, float | None]:
    found: dict[str, float | None] = {}
    for name in names:
        found[name], found[f"{name}_error"] = progress.estimates.get(name, (None, None))
    return found


def _number(record: Mapping[str, Any], name: str) -> str:
    return "" if record[name] is None else with_errors(record[name], record[f"{name}_error"])


class Study(list[dict[str, Any]]):
    """The records of study.json, one for each model. It prints, and displays, as a table.

    >>> found[0]["x_c"], found[0]["x_c_error"], found[0]["status"]
    >>> lw.fit(lw.read(found.directory / "merged.h5"))
    """

    def __init__(self, records: Iterable[dict[str, Any]], directory: Path, finished: bool) -> None:
        super().__init__(records)
        self.directory = directory
        #: False after a time limit.
        self.finished = finished

    def _table(self) -> tuple[list[str], list[list[str]], list[str]]:
        weights = ["n"] + ["intersection"] * any(one["intersection"] is not None for one in self)
        rows = [
            [
                *(UNSET if one[name] is None else f"{one[name]:.12g}" for name in weights),
                one["status"] or "unfinished",
                *(_number(one, name) for name in PARAMETERS),
                str(one["largest_L"] or ""),
                f"{one['core_seconds']:.0f}",
            ]
            for one in self
        ]
        remarks = []
        for one in self:
            derived = [f"{name} = {text}" for name in DERIVED if (text := _number(one, name))]
            said = filter(None, [", ".join(derived), one["convention"], *one["remarks"]])
            remarks += [f"{Model.of(one)}: {remark}." for remark in said]
        return [*weights, "status", *PARAMETERS, "largest L", "core-seconds"], rows, remarks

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
