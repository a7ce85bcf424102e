"""Opens merged output. Its content decides how it is read, never its name."""

import os
from pathlib import Path

from loopworm._errors import InputError
from loopworm._input.columns import Columns, Merged
from loopworm._input.csv_file import parse_csv
from loopworm._input.hdf5_file import SIGNATURE, read_hdf5

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read(path: str | os.PathLike[str]) -> Columns:
    """The results in a merged HDF5 file or in merge's CSV, as one NumPy array per column.

    `pandas.DataFrame(loopworm.read("merged.h5"))` has the CSV's rows and columns. An empty number
    is NaN. Raises `InputError` for a file that cannot be read.
    """
    return load(Path(path), with_series=False).columns


def load(path: Path, with_series: bool = True) -> Merged:
    try:
        if path.is_dir():
            raise InputError("it is a directory; run `loopworm merge STORE -o FILE.h5` first")
        with path.open("rb") as file:
            start = file.read(len(SIGNATURE))
            if start == SIGNATURE:
                return read_hdf5(path, with_series)
            if start.startswith(_WORKBOOK_SIGNATURES):
                raise InputError("it is a workbook or an archive; save the sheet as CSV")
            if not start:
                raise InputError("it is empty; run `loopworm merge` again")
            return parse_csv(start + file.read())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"cannot read {path}: {error}") from error
