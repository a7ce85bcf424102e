"""A study's results, for study.json and for people."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from loopworm._analysis import EXPONENTS
from loopworm._derived import DERIVED
from loopworm._model import UNSET, Model
from loopworm._point import OPTIONAL
from loopworm._study.directory import Progress, State
from loopworm._text import (
    brief_duration,
    core_time,
    html_table,
    html_text,
    printable,
    text_table,
    with_errors,
    wrapped,
)

PARAMETERS = ("x_c", "y_t", "y_h", "y_l")


def record_of(state: State, lattice: Mapping[str, Any], progress: Progress) -> dict[str, Any]:
    shape = "x".join(map(str, progress.aspect))
    remarks = progress.remarks + state.lattice_remarks
    if shape and progress.goal and progress.goal.aspect is None:
        remarks.append(f"the tori are {shape} times L, to suit the correlation lengths")
    record: dict[str, Any] = {
        "lattice": state.lattice_name + f":{shape}" * bool(shape),
        "n": progress.n,
        "status": progress.status,
        "core_seconds": round(progress.spent, 3),
    }
    record |= _with_errors(progress, PARAMETERS)
    record["largest_L"] = max((scan.L for scan in progress.scans), default=None)
    record |= {"remarks": remarks} | {name: getattr(progress, name) for name in OPTIONAL}
    record |= _with_errors(progress, DERIVED) | {"convention": progress.convention or None}
    record |= _with_errors(progress, EXPONENTS)
    record["aspect"] = progress.aspect or [1] * lattice["dimension"]
    record["T_unit"], record["T_mean_field"] = None, None
    if record["T_c"]:
        mean_field = lattice["temperature_scale"] / (progress.n * lattice["spin_bound"])
        record["T_unit"] = "K" if lattice["unit"] else "J"
        record["T_mean_field"] = float(f"{mean_field:.8g}")
    return record


def standing(
    models: Sequence[Progress], needed: float | None, left: float, ranks: int
) -> Iterator[str]:
    """After a round: a line for each model that goes on or has ended. Times are core-seconds."""
    for one in (one for one in models if one.status or one.pending):
        names = [name for name in ("x_c", "y_t", "T_c") if name in one.estimates]
        found = "".join(f"{name} = {with_errors(*one.estimates[name])}, " for name in names)
        start = f"{one.physics}: {found}{core_time(one.spent)} spent"
        xs = sorted({scan.x for scan in one.pending})
        largest = max((scan.L for scan in one.pending), default=0)
        if one.status:
            yield f"{start}: {one.status}"
        elif one.limit or not found:
            span = " to ".join(dict.fromkeys(f"{x:g}" for x in (xs[0], xs[-1])))
            shape = f", aspect {','.join(map(str, one.aspect))}" * bool(one.aspect)
            doing = "surveying" if found else "searching"
            yield f"{start}; {doing} x = {span} with L up to {largest}{shape}"
        else:
            wall = brief_duration(max(min(left, needed or left) / ranks, 2))
            line = f"{start}; L up to {largest} next, about {wall} left"
            if needed is not None:
                total = core_time(sum(model.spent for model in models) + needed)
                beyond = ", which is over the budget" * (needed > left)
                line += f"; the target takes about {total} in all{beyond}"
            yield line


def _with_errors(progress: Progress, names: Iterable[str]) -> dict[str, float | None]:
    found: dict[str, float | None] = {}
    for name in names:
        found[name], found[f"{name}_error"] = progress.estimates.get(name, (None, None))
    return found


def _number(record: Mapping[str, Any], name: str) -> str:
    return "" if record[name] is None else with_errors(record[name], record[f"{name}_error"])


def _last_lines(records: Sequence[Mapping[str, Any]]) -> list[str]:
    """What was simulated, the remarks, and then what most readers came for."""
    context, results = [], []
    for one in records:
        unit = " K" * (one["T_unit"] == "K")
        said = [one["convention"], *one["remarks"]]
        if one["T_mean_field"]:
            said.insert(1, f"mean field gives {one['T_mean_field']:.5g}{unit}, an upper bound")
        context += [f"{Model.of(one)}: {remark}." for remark in said if remark]
        first = ("T_c", "K_c") if one["T_c"] else ("mu",) if one["mu"] else ("x_c",)
        numbers = [
            f"{name} = {text}{unit * (name == 'T_c')}"
            for name in (*first, "nu", "eta")
            if (text := _number(one, name))
        ]
        results += [f"{Model.of(one)}: {', '.join(numbers)}"] * bool(numbers)
    return context + results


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
        header = [*weights, "status", *PARAMETERS, "largest L", "core-seconds"]
        return header, rows, _last_lines(self)

    def summary(self, columns: int | None = None, files: Sequence[str] = ()) -> str:
        """What `loopworm-study` prints: into a pipe, or on a terminal of that width.

        The lines of `files` stand below the table.
        """
        header, rows, remarks = self._table()
        if columns:
            header[-2:] = "max L", "time"
            for row, one in zip(rows, self, strict=True):
                row[-1] = brief_duration(one["core_seconds"])
        lines = (wrapped(printable(remark), columns) for remark in remarks)
        return "\n".join([*text_table([header, *rows]), *files, *lines])

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        header, rows, remarks = self._table()
        return html_table(header, rows) + "".join(f"<p>{html_text(one)}</p>" for one in remarks)
