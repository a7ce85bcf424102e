"""Lets a study take the sources and flags of `loopworm-cell`."""

import argparse
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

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


@contextmanager
def lattice_key(
    source: Any, given: Mapping[str, Any], say: Callable[[str], None], is_command: bool
) -> Iterator[tuple[str, bool]]:
    """A name or a file that the program takes, and whether that is the source itself.

    Otherwise it is a scratch file, whose description has been said. `given` holds the options.
    """
    with nullcontext() if is_command else flags_as_keywords():
        is_plain = (options := options_of(given)) == Options()
    if is_plain and (key := _as_it_is(source)):
        yield key, True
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
    with scratch_file(lattice.toml) as path:
        yield path, False


def _as_it_is(source: Any) -> str:
    """Empty unless the program reads it."""
    if not isinstance(source, str | os.PathLike):
        return ""
    key = os.fspath(source)
    key = f"./{key}" if key.startswith("-") else key
    try:
        output_of("lattices", key, "--format=toml")
    except InputError:
        return ""
    return key
