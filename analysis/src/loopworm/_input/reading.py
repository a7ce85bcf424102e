"""Opens merged output or a store. Its content decides how it is read, never its name."""

import os
import tempfile
from functools import partial
from pathlib import Path

from loopworm._errors import InputError
from loopworm._input.csv_file import parse_csv
from loopworm._input.hdf5_file import SIGNATURE, read_hdf5
from loopworm._input.results import Results
from loopworm._program import merge

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read(path: str | os.PathLike[str]) -> Results:
    """The results in a store, a merged HDF5 file or merge's CSV, as one NumPy array per column.

    A store is merged by the program `loopworm`, and may be unfinished or in use. Raises
    `InputError` for whatever cannot be read.

    >>> results = lw.read("ising.store")
    >>> pandas.DataFrame(results)      # the CSV's rows and columns
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError("read takes one path; pool stores with `loopworm merge A B -o merged.h5`")
    path = Path(path)
    try:
        if path.is_dir():
            return _read_store(path)
        with path.open("rb") as file:
            start = file.read(len(SIGNATURE))
            if start == SIGNATURE:
                return read_hdf5(path)
            if start.startswith(_WORKBOOK_SIGNATURES):
                raise InputError("it is a workbook or an archive; save the sheet as CSV")
            if not start:
                raise InputError("it is empty; run `loopworm merge` again")
            return parse_csv(start + file.read())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"cannot read {path}: {error}") from error


def _read_store(store: Path) -> Results:
    with tempfile.TemporaryDirectory(prefix="loopworm-") as folder:
        merged = Path(folder, "merged.h5")
        notes = merge(store, merged)
        results = read_hdf5(merged)
        series = results.series()
    return Results(
        results, results.descriptions, results.correlations, partial(list, series), notes
    )
