"""Lets a study take the sources and flags of `loopworm-cell`."""

import argparse
import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple

import numpy as np

from loopworm._cell.api import Lattice, cell, flags_as_keywords
from loopworm._cell.flags import with_values_joined
from loopworm._cell.options import KEYS, Options, options_of
from loopworm._errors import InputError
from loopworm._program import output_of

#: Scripts may use these, which the flags of a cell would make ambiguous.
_ABBREVIATIONS = {"--b": "--budget", "--o": "--output", "--s": "--seed"}


class Parser(argparse.ArgumentParser):
    def parse_args(self, args: Sequence[str]) -> argparse.Namespace:  # type: ignore[override]
        parts = (word.partition("=") for word in with_values_joined(args))
        return super().parse_args([_ABBREVIATIONS.get(a, a) + b + c for a, b, c in parts])


class Prepared(NamedTuple):
    """The lattice of a study. The last three are empty if the source is taken as it is."""

    #: A name or a file that the program takes.
    key: str
    #: Otherwise `key` is a scratch file, whose description has been said.
    is_as_given: bool
    #: As those of a `Lattice`.
    remarks: list[str]
    notes: list[str]
    #: The scratch file's text, with the description as a comment.
    toml: str


@contextmanager
def prepared_lattice(
    source: Any, given: Mapping[str, Any], say: Callable[[str], None], is_command: bool
) -> Iterator[Prepared]:
    """`given` holds the options."""
    with nullcontext() if is_command else flags_as_keywords():
        is_plain = (options := options_of(given)) == Options()
    if is_plain and (key := _as_it_is(source)):
        yield Prepared(key, True, [], [], "")
        return
    from loopworm._cell.building import build
    from loopworm._cell.checking import scratch_file

    if is_plain and isinstance(source, Lattice):
        lattice = source
    elif is_command:
        lattice = Lattice(build(source, options))
    else:
        lattice = cell(source, **{name: given[name] for name in KEYS if name in given})
    for line in filter(None, lattice.summary().split("\n")):
        say(line)
    with scratch_file(toml := lattice.toml) as path:
        yield Prepared(path, False, lattice.remarks, lattice.notes, toml)


def _as_it_is(source: Any) -> str:
    """Empty unless the program reads it, and its cell may stay."""
    if not isinstance(source, str | os.PathLike):
        return ""
    key = os.fspath(source)
    key = f"./{key}" if key.startswith("-") else key
    try:
        facts = json.loads(output_of("lattices", key, "--format=json"))
    except InputError:
        return ""
    if facts["equal_couplings"]:  # Even in a skew cell, so that the studies of release 0.2 go on.
        return key
    from loopworm._cell.skew import is_skew

    edges = np.array([[start, end, *offset] for start, end, offset, *_ in facts["edges"]])
    couplings = np.array([[*edge, 1.0][3] for edge in facts["edges"]])
    return "" if is_skew(edges, couplings) else key
