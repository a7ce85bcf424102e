"""A study's files. All that it must remember is in one of them, which is replaced atomically.

A round is noted as pending before it runs, and the store says how far it came. So a kill at any
moment costs no more than it costs `loopworm run`.
"""

import contextlib
import errno
import fcntl
import json
import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from loopworm._errors import InputError
from loopworm._model import LOOP, Model
from loopworm._study.campaign import Scan, Scans
from loopworm._study.request import Goal

STORE, CAMPAIGN, LATTICE, LOG = "study.store", "campaign.toml", "lattice.toml", "study.log"
MERGED, SUMMARY, REPORT, ROUNDS = "merged", "study.json", "report", "rounds"
SCRATCH = ".scratch-"
#: What would pass for the work of the next study in this directory.
OF_ONE_STUDY = (CAMPAIGN, LATTICE, SUMMARY, REPORT, ROUNDS, f"{MERGED}.h5", f"{MERGED}.csv")
_STATE, _LOCK = "state.json", "study.lock"
#: A format adds fields with defaults that say what the one before it meant.
_FORMAT = 2


@dataclass
class Progress:
    """The study of one model."""

    n: float
    #: What is finished, and the round that is not.
    scans: list[Scan] = field(default_factory=list)
    pending: list[Scan] = field(default_factory=list)
    rounds: int = 0
    #: The core-seconds after which the pending round is given up, if it is one of a search.
    limit: float | None = None
    #: The x that were given up so, once for each round.
    too_slow: list[float] = field(default_factory=list)
    #: Those that have been planned.
    surveys: list[str] = field(default_factory=list)
    #: Empty if all are 1. The store also holds the searches that found the earlier ones wrong.
    aspect: list[int] = field(default_factory=list)
    earlier_aspects: list[list[int]] = field(default_factory=list)
    #: Core-seconds in the chains, and in all else: launching, merging, fitting, the report.
    simulated: float = 0
    overhead: float = 0
    #: The target that the last round was planned to reach.
    closing: float | None = None
    #: The smallest size that `loopworm run` has refused for lack of memory.
    too_large: int | None = None
    #: Name -> value and total error.
    estimates: dict[str, list[float]] = field(default_factory=dict)
    status: str | None = None
    remarks: list[str] = field(default_factory=list)
    #: What `status` refers to.
    goal: Goal | None = None
    model: str = LOOP
    intersection: float | None = None
    #: What T_c is the temperature of.
    convention: str = ""

    @property
    def physics(self) -> Model:
        return Model(self.n, self.model, self.intersection)

    @property
    def spent(self) -> float:
        return self.simulated + self.overhead

    def start_anew(self, aspect: list[int]) -> None:
        self.earlier_aspects.append(self.aspect)
        self.aspect, self.scans, self.pending, self.too_slow = aspect, [], [], []
        self.surveys, self.too_large = [], None


@dataclass
class State:
    lattice_id: str
    lattice_name: str
    seed: int
    progress: list[Progress] = field(default_factory=list)
    #: "tables" or "figures", if the merged files and the report show all finished rounds.
    reported: str = ""
    #: Those files, with their sizes in bytes.
    outputs: dict[str, int] = field(default_factory=dict)
    model: str = LOOP
    #: What is doubtful in the lattice, or was left out of its source.
    lattice_remarks: list[str] = field(default_factory=list)

    @property
    def scans(self) -> Scans:
        """All that are finished."""
        return {one.physics: one.scans for one in self.progress if one.scans}

    def of(self, model: Model) -> Progress:
        if all(one.physics != model for one in self.progress):
            self.progress.append(Progress(**model._asdict()))
        return next(one for one in self.progress if one.physics == model)


@contextlib.contextmanager
def locked(directory: Path) -> Iterator[None]:
    """Makes the directory, and keeps other studies out. A dead study holds no lock."""
    try:
        if directory.is_dir() and not (directory / _LOCK).exists():
            _require_unused(directory)
        directory.mkdir(parents=True, exist_ok=True)
        lock = (directory / _LOCK).open("a")
    except OSError as error:
        raise InputError(
            f"cannot use {directory} as the study's directory ({error.strerror}); give another"
        ) from error
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            # Where the file system cannot lock, `loopworm run` warns of it.
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise RuntimeError(
                    f"another study is running in {directory}; wait for it, or give another "
                    "directory"
                ) from error
        yield


def _require_unused(directory: Path) -> None:
    with contextlib.suppress(OSError):
        if b'"lattice_id"' in (directory / _STATE).read_bytes():
            return
    for name in (STORE, *OF_ONE_STUDY, _STATE):
        if os.path.lexists(directory / name):
            raise InputError(
                f"{directory} holds no study, and a study would overwrite its {name}; "
                "give another directory"
            )


def has_parts(directory: Path) -> bool:
    return any((directory / STORE).glob("part-*.h5"))


def load(directory: Path) -> State | None:
    path = directory / _STATE
    if not path.exists():
        if has_parts(directory):
            raise InputError(f"{path} is missing, {_without_state(directory)}")
        return None
    try:
        fields = json.loads(path.read_bytes())
        if fields.pop("format") > _FORMAT:
            raise InputError(f"{path} was written by a newer loopworm; continue with that one")
        return State(**fields | {"progress": [_progress(one) for one in fields["progress"]]})
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged, {_without_state(directory)}") from error


def _without_state(directory: Path) -> str:
    return (
        f"so this study cannot go on. Its data are safe in {directory / STORE}, which "
        "loopworm-analyze reads. Restore the file, or give another directory"
    )


def _progress(fields: dict[str, Any]) -> Progress:
    for key in ("scans", "pending"):
        fields[key] = [Scan(**one) for one in fields[key]]
    fields.pop("centre", None)  # This and `search` are of format 1. Both follow from the data.
    if fields.pop("search", {}).get("has_glanced"):
        fields["surveys"] = ["reentrance"]
    fields["goal"] = fields["goal"] and Goal(**fields["goal"])
    return Progress(**fields)


def save(directory: Path, state: State) -> None:
    write(directory / _STATE, json.dumps({"format": _FORMAT, **asdict(state)}) + "\n")


def write(path: Path, text: str) -> None:
    content = text.encode()
    with contextlib.suppress(OSError):
        if path.read_bytes() == content:
            return
    path.parent.mkdir(exist_ok=True)
    draft = path.with_name(f".{path.name}.new")
    with draft.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
