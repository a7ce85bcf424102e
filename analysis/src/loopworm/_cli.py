"""`loopworm-analyze`. Exit codes: 0 report written, 1 failure, 2 bad input."""

import argparse
import io
import math
import os
import shlex
import sys
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from importlib import metadata
from pathlib import Path

from loopworm._analysis import Analysis, analyze
from loopworm._errors import InputError
from loopworm._figures.gallery import draw_all, remove_earlier_figures
from loopworm._fitting.ansatz import CORRECTIONS
from loopworm._fitting.options import Options
from loopworm._input.columns import Merged
from loopworm._input.reading import load
from loopworm._output import tables
from loopworm._output.next_campaign import next_campaign
from loopworm._output.report import report_html
from loopworm._output.summary import summary
from loopworm._output.text import printable

_PROGRAM = "loopworm-analyze"
_DESCRIPTION = """\
Fits merged results for the critical point x_c and the exponents y_t, y_h, y_l and z.
Writes fits.csv, fits.tex, all_fits.csv, figures/, report.html and next.toml."""
_EXAMPLE = """\
examples:
  loopworm-analyze merged.h5 -o report
  loopworm-analyze merged.csv -o report --L-min 16 --terms b1,e --terms b1,b2,e
  loopworm-analyze merged.h5 -o report --correction-exponents=-0.83,-2"""


def _version() -> str:
    try:
        return metadata.version("loopworm")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} must be a number, 0 or more, such as 0.5")
    return value


def _exponents(text: str) -> tuple[float, ...]:
    try:
        values = tuple(map(float, text.split(",")))
    except ValueError:
        values = ()
    if not 1 <= len(values) <= 3 or not all(-20 < value < 0 for value in values):
        raise argparse.ArgumentTypeError(f"{text!r} must be one to three negative numbers: -0.8,-2")
    return values


def _terms(text: str) -> tuple[str, ...]:
    names = set(text.lower().replace(",", " ").split()) - {"none"}
    if unknown := sorted(names - set(CORRECTIONS)):
        known = ", ".join(CORRECTIONS)
        raise argparse.ArgumentTypeError(f"{unknown[0]!r} is no term; use {known} or none")
    return tuple(name for name in CORRECTIONS if name in names)


def _sizes(text: str) -> tuple[int, ...]:
    words = text.replace(",", " ").split()
    if not words or not all(word.isdecimal() and len(word) < 10 for word in words):
        raise argparse.ArgumentTypeError(f"{text!r} must be whole numbers, such as 16 or 16,24")
    return tuple(map(int, words))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=_PROGRAM,
        description=_DESCRIPTION,
        epilog=_EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("merged", type=Path, metavar="MERGED", help="the HDF5 file or the CSV of `loopworm merge`")
    add(
        "-o",
        "--output",
        type=Path,
        default=Path("report"),
        metavar="DIR",
        help="where to write (default: report)",
    )
    add(
        "--L-min",
        "--l-min",
        type=_sizes,
        default=(),
        metavar="L[,L...]",
        help="take the result at one of these lower cutoffs (default: any)",
    )
    add(
        "--terms",
        type=_terms,
        action="append",
        default=[],
        metavar="TERM[,TERM...]",
        help=f"one set of correction terms to scan, from {', '.join(CORRECTIONS)}, or none; "
        "repeat it for more sets",
    )
    add(
        "--correction-exponents",
        type=_exponents,
        default=(),
        metavar="Y1[,Y2[,Y3]]",
        help="replace the lattice's (the paper's for hydrogen peroxide); write it with =",
    )
    add(
        "--y1-uncertainty",
        type=_number,
        metavar="DY",
        help="how far to move Y1 for the systematic error (default: the lattice's)",
    )
    add(
        "--max-order",
        type=int,
        choices=range(1, 5),
        default=Options.max_order,
        help="the highest power of x - x_c (default: %(default)s)",
    )
    add(
        "--max-distance",
        type=_number,
        metavar="D",
        help="leave out points with |x - x_c| L^y_t > D (default: 0.5, up to 3 if the "
        "transition is wide)",
    )
    add("--keep-flagged", action="store_true", help="also fit the rows that merge distrusts")
    add("--no-figures", action="store_true", help="skip the figures, which take most of the time")
    add("--version", action="version", version=f"{_PROGRAM} {_version()}")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A terminal may lack χ and τ.
    given = _parser().parse_args(arguments)
    options = Options(
        correction_exponents=given.correction_exponents,
        y1_uncertainty=given.y1_uncertainty,
        term_sets=tuple(dict.fromkeys(given.terms)),
        L_min=given.L_min,
        max_order=given.max_order,
        max_distance=given.max_distance,
        keep_flagged=given.keep_flagged,
    )
    directory: Path = given.output
    try:
        merged = load(given.merged)
        _make_directory(directory)
        analyses = analyze(merged, options)
        _write_tables(analyses, merged, options, directory)
        remove_earlier_figures(directory / "figures")
        pictures = {} if given.no_figures else draw_all(analyses, directory / "figures")
        command = f"{shlex.join([_PROGRAM, *arguments])}  # version {_version()}"
        page = report_html(analyses, pictures, command)
        (directory / "report.html").write_text(page, encoding="utf-8")
    except InputError as error:
        return _fail(str(error), 2)
    except OSError as error:
        return _fail(f"cannot write {error.filename or directory}: {error.strerror}", 1)
    except BrokenExecutor:
        return _fail("a process that drew figures was killed; try again, or pass --no-figures", 1)
    except KeyboardInterrupt:
        return _fail("interrupted; the report is incomplete", 130)
    return _print(summary(analyses, directory))


def _print(text: str) -> int:
    try:
        print(text, flush=True)
    except OSError as error:
        # Python would try again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # `| head` has read all that it wants.
            return _fail(f"cannot write the standard output: {error.strerror}", 1)
    return 0


def _fail(message: str, code: int) -> int:
    print(f"{_PROGRAM}: error: {printable(message)}", file=sys.stderr)
    return code


def _make_directory(directory: Path) -> None:
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot use {directory} as the output directory ({error.strerror}); give -o another"
        ) from error


def _write_tables(
    analyses: list[Analysis], merged: Merged, options: Options, directory: Path
) -> None:
    files = {
        "fits.csv": tables.fits_csv(analyses),
        "fits.tex": tables.fits_latex(analyses),
        "all_fits.csv": tables.all_fits_csv(analyses),
        "next.toml": next_campaign(analyses, merged.columns, options),
    }
    if merged.series:
        files["dynamics.csv"] = tables.dynamics_csv(analyses)
    else:
        (directory / "dynamics.csv").unlink(missing_ok=True)
    for name, text in files.items():
        (directory / name).write_text(text, encoding="utf-8")
