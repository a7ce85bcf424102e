"""Finds out what a source is, with the program's help, and has it read."""

import json
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from loopworm._cell import alps, atoms, systre, tb2j, vampire
from loopworm._cell.crystal import Crystal, Said, bonds_of, in_three_dimensions, numbered, oriented
from loopworm._cell.options import Options
from loopworm._cell.words import File
from loopworm._errors import InputError
from loopworm._program import output_of

#: By the program's keys.
READERS: dict[str, Callable[[File, Options, Said], Crystal]] = {
    "cif": atoms.read_cif,
    "poscar": atoms.read_poscar,
    "vampire": vampire.read,
    "tb2j": tb2j.read,
    "alps": alps.read,
    "systre": systre.read,
}
OWN, ATOMS = "own", "atoms"
#: The program's objections to a file of its own that the options or a smaller cell may meet.
_MENDABLE = re.compile(r"falls apart|has no edges\.|has J = 0\. Give|are frustrated|255 a site")
_USUAL_STEMS = ("poscar", "contcar", "exchange")


class Source(NamedTuple):
    #: For messages.
    title: str
    #: OWN, ATOMS, or a key of READERS.
    kind: str
    read: Callable[[Options, Said], Crystal]


def source_of(given: Any) -> Source:
    """From a name, a path with or without #ENTRY, or ASE's `Atoms`."""
    if hasattr(given, "get_chemical_symbols"):
        return Source("Atoms", ATOMS, lambda *how: _named(atoms.from_atoms(given, *how), ""))
    if not isinstance(given, str | os.PathLike) or "\0" in (value := os.fsdecode(given)):
        raise InputError("the source must be a lattice's name, a file's path, or ASE's Atoms")
    value = f"./{value}" if value.startswith("-") else value
    described: dict[str, Any] = {}
    try:
        described = json.loads(output_of("lattices", value, "--format=json"))
    except InputError as error:
        refusal = error
    if described.get("built_in"):
        return Source(value, OWN, lambda _, said: _own(described, described, said))
    try:
        held = json.loads(output_of("lattices", value, "--format=source"))
    except InputError as error:
        raise error if described else refusal from None

    file = File(held["file"], held["entry"], held.get("text", ""))
    stem, kind = Path(file.path).stem, held["format"]
    if kind == OWN:
        if not described and not _MENDABLE.search(str(refusal)):
            raise refusal
        return Source(file.path, OWN, lambda _, said: _named(_own(held, described, said), stem))
    if file.entry and kind in ("poscar", "vampire", "tb2j"):
        raise InputError(f"{file.path} holds one lattice, and no entries; leave out #{file.entry}")
    return Source(file.path, kind, lambda *how: _named(READERS[kind](file, *how), stem))


def _named(crystal: Crystal, stem: str) -> Crystal:
    if stem.lower() in _USUAL_STEMS or not stem:
        stem = "-".join(dict.fromkeys(crystal.elements.tolist())) or stem
    return replace(crystal, name=crystal.name or stem)


def _own(listed: Mapping[str, Any], described: Mapping[str, Any], said: Said) -> Crystal:
    """`listed` is unchecked. `described` is empty if the program has refused the graph."""
    dimension, padding = listed["dimension"], [0] * (3 - len(listed["edges"][0][2]))
    couplings = {
        oriented([start, end, *offset, *padding]): J[0] if J else 1
        for start, end, offset, *J in listed["edges"]
    }
    count = max(max(edge[1] for edge in couplings) + 1, len(listed["sites"]))
    if len(listed["vectors"]) not in (0, dimension) or len(listed["sites"]) not in (0, count):
        raise InputError(f"`vectors` needs {dimension} rows, and `sites` needs {count}")
    has_places = bool(listed["vectors"] and (listed["sites"] or count == 1))
    drawn = described or (listed if has_places else {})
    said.remarks += described.get("remarks", [])
    if described and not described["id"].startswith("graph:"):
        said.notes.append(f"In a file L counts cells of {count} sites, unlike on the built-in one")
    return Crystal(
        vectors=in_three_dimensions(np.array(drawn.get("vectors", np.eye(3)))[:dimension], True),
        sites=in_three_dimensions(drawn.get("sites") or np.zeros((count, 3))),
        elements=numbered("", [""] * count),
        labels=numbered("site", listed.get("labels") or range(count)),
        bonds=bonds_of(list(couplings), list(couplings.values())),
        periodic=(True, True, dimension == 3),
        unit=listed["unit"],
        name=listed["name"],
        has_places=has_places,
    )
