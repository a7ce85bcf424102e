"""Takes over a study's directory in whatever state a kill or a user has left it."""

import itertools
import json
import os
import shlex
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from loopworm._errors import InputError
from loopworm._program import answer_of, output_of
from loopworm._study import directory as files
from loopworm._study.directory import State
from loopworm._study.folder import Folder
from loopworm._study.request import Request

_DEFAULT_SEED = 2012


def described(lattice: str) -> dict[str, Any]:
    """What `loopworm lattices` says of a name or a file, with its "toml" and its "warnings"."""
    text, warnings = answer_of("lattices", lattice, "--format=json")
    toml = output_of("lattices", lattice, "--format=toml")
    return {**json.loads(text), "warnings": warnings, "toml": toml}


def opened(
    directory: Path, lattice: Mapping[str, Any], request: Request, say: Callable[[str], None]
) -> Folder:
    """The locked directory, with the study that it holds or a new one."""
    state = files.load(directory)
    objection = state and _objection(state, lattice, request)
    if state and objection and (state.scans or files.has_parts(directory)):
        raise InputError(f"{directory} holds a study {objection}, or another directory")
    if state is None or objection:
        _set_aside(directory, files.OF_ONE_STUDY, "left by an earlier study", say)
        seed = _DEFAULT_SEED if request.seed is None else request.seed
        state = State(lattice["id"], lattice["name"], seed, model=request.models[0].model)
        files.save(directory, state)
    for scratch in directory.glob(f"{files.SCRATCH}*"):
        shutil.rmtree(scratch, ignore_errors=True)

    state.lattice_remarks = lattice["remarks"]
    folder = Folder(directory.absolute(), state, _own_lattice(directory, state, lattice, say))
    folder.write_records()
    if state.scans and not (directory / files.STORE).is_dir():
        again = ["loopworm", "run", directory / files.CAMPAIGN, "-o", directory / files.STORE]
        raise InputError(
            f"the store is missing. Put it back, or remake it: {shlex.join(map(str, again))}"
        )
    return folder


def _objection(state: State, lattice: Mapping[str, Any], request: Request) -> str:
    if state.lattice_id != lattice["id"]:
        return (
            f"of another lattice, named {state.lattice_name}, whose edges, couplings or unit "
            "differ; give that lattice"
        )
    if state.model != request.models[0].model:
        return f"of the model {state.model}; give that model"
    for one in (one for one in state.progress if one.scans and one.physics in request.models):
        if request.goal.aspect not in (None, one.aspect):
            aspect = ",".join(map(str, one.aspect or [1] * lattice["dimension"]))
            return f"with the aspect {aspect}; give that aspect"
    if request.seed not in (None, state.seed):
        return f"with the seed {state.seed}; give that seed"
    return ""


def _own_lattice(
    directory: Path, state: State, asked: Mapping[str, Any], say: Callable[[str], None]
) -> Mapping[str, Any]:
    """The lattice that the rounds run: a built-in one, or the copy that is known to be right."""
    path = directory.absolute() / files.LATTICE
    if path.exists():
        with suppress(InputError):
            if (copy := described(str(path)))["id"] == state.lattice_id:
                return copy | {"built_in": False}
        _set_aside(directory, (files.LATTICE,), "it does not hold this study's lattice", say)
    if asked["name"] != state.lattice_name:  # One graph may go by several names.
        with suppress(InputError):
            if (first := described(state.lattice_name))["id"] == state.lattice_id:
                asked = first
    if asked["built_in"]:
        # A file of the lattice's name could hide it from the rounds. A copy cannot be hidden.
        places = (Path(), directory, directory / files.ROUNDS)
        is_hidden = any((place / asked["name"]).is_file() for place in places)
        if not is_hidden or asked["id"] == asked["name"]:  # No file has the L of those two.
            return asked
        asked = {**asked, "built_in": False}
    files.write(path, asked["toml"])
    if described(str(path))["id"] != state.lattice_id:
        raise InputError("the lattice file changed while it was read; run the command again")
    return asked


def _set_aside(
    directory: Path, names: tuple[str, ...], reason: str, say: Callable[[str], None]
) -> None:
    if found := [name for name in names if os.path.lexists(directory / name)]:
        places = (directory / f"earlier-{count}" for count in itertools.count(1))
        place = next(place for place in places if not os.path.lexists(place))
        place.mkdir()
        for name in found:
            (directory / name).rename(place / name)
        say(f"Moved {', '.join(found)} to {place}: {reason}")
