"""The merged HDF5 file, format 1."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from loopworm._errors import InputError
from loopworm._input.columns import COLUMNS, REQUIRED, TEXT, Merged, Series, distinct_rows, tidy

SIGNATURE = b"\x89HDF\r\n\x1a\n"
_FORMAT_VERSION = 1


def read_hdf5(path: Path, with_series: bool) -> Merged:
    try:
        # Cluster file systems often cannot lock, and merge never changes a file in place.
        with h5py.File(path, "r", locking=False) as file:
            return _merged(file, with_series)
    except InputError:
        raise
    except (OSError, KeyError, TypeError, ValueError, IndexError, RuntimeError) as error:
        raise InputError(f"it is damaged ({error}); run `loopworm merge -o` again") from error


def _attribute(node: Any, name: str) -> Any:
    value = np.asarray(node.attrs[name]).item()
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _merged(file: Any, with_series: bool) -> Merged:
    if "format" not in file.attrs or _attribute(file, "format") != "loopworm-merged":
        raise InputError("it is HDF5, but no merged file; run `loopworm merge STORE -o FILE.h5`")
    version = _attribute(file, "format_version")
    if version > _FORMAT_VERSION:
        raise InputError(f"it has format {version}, newer than this program; update loopworm")

    results = file["results"]
    raw = {
        name: results[name].asstr()[:] if name in TEXT else results[name][:]
        for name in COLUMNS
        if name in REQUIRED or name in results
    }
    places = [f"row {row}" for row in range(len(raw["mean"]))]
    if any(len(values) != len(places) for values in raw.values()):
        raise ValueError("its columns differ in length")
    columns = tidy(raw, places)
    kept = distinct_rows(columns, places)
    jackknife = np.asarray(file["jackknife"], dtype=float)[kept] if "jackknife" in file else None
    groups = file["series"].values() if with_series and "series" in file else []
    return Merged(
        {name: values[kept] for name, values in columns.items()},
        jackknife,
        [_series(group) for group in groups],
    )


def _series(group: Any) -> Series:
    return Series(
        lattice=str(_attribute(group, "lattice")),
        algorithm=str(_attribute(group, "algorithm")),
        n=float(_attribute(group, "n")),
        x=float(_attribute(group, "x")),
        L=int(_attribute(group, "L")),
        spacing=int(_attribute(group, "spacing")),
        recolor_every=int(_attribute(group, "recolor_every")),
        update_unit=str(_attribute(group, "update_unit")),
        values={name: np.asarray(values, dtype=float) for name, values in group.items()},
    )
