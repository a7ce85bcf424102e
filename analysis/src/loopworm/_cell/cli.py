"""`loopworm-cell`. Exit codes: 0 done, 1 failure, 2 bad input."""

import argparse
import io
import sys
from collections.abc import Sequence
from contextlib import suppress

from loopworm._cell.api import Lattice
from loopworm._cell.flags import add_flags, with_values_joined
from loopworm._cell.options import options_of
from loopworm._cli import columns_of, version
from loopworm._errors import InputError
from loopworm._text import printable, to_stderr

_PROGRAM = "loopworm-cell"
_DESCRIPTION = """\
Makes a lattice file from a crystal, and prints its Hamiltonian, its shells and
its mean-field T_c. SOURCE is a built-in name, a lattice file, a CIF, a POSCAR,
VAMPIRE's .ucf, TB2J's exchange.out, lattices.xml#NAME of ALPS, or a CRYSTAL of
Systre in P1."""
_EXAMPLES = """\
examples:
  loopworm-cell bcc --J 1,0.4 -o bcc2.toml
  loopworm-cell EuO.cif --only Eu --J 0.606,0.119 --spin 3.5 --bonds-twice \\
    --unit K -o EuO.toml
  loopworm-cell exchange.out --shells 2 -o Fe.toml
  loopworm-cell cubic --film 4 -o film.toml"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=_PROGRAM,
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("source", metavar="SOURCE", help="a name, a file, or FILE#NAME")
    parser.add_argument("-o", "--output", metavar="FILE", help="the lattice file (default: none)")
    parser.add_argument("--version", action="version", version=f"{_PROGRAM} {version()}")
    add_flags(parser)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    words = sys.argv[1:] if arguments is None else arguments
    given = _parser().parse_args(with_values_joined(words))
    from loopworm._cell.building import build

    try:
        lattice = Lattice(build(given.source, options_of(vars(given))))
        if given.output is not None:
            lattice.write(given.output)
    except (InputError, RuntimeError) as error:
        to_stderr(f"{_PROGRAM}: error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except OSError as error:
        to_stderr(
            f"{_PROGRAM}: error: cannot write {error.filename or given.output}: {error.strerror}"
        )
        return 1
    end = "No file is written without -o" if given.output is None else f"File: {given.output}"
    with suppress(OSError):
        summary = lattice.summary(columns_of(sys.stdout))
        print(f"{summary}\n\nId:   {lattice.id}\n{printable(end)}", flush=True)
    return 0
