"""A CSV, as merge wrote it or as a spreadsheet saved it. Ambiguous numbers are refused."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from loopworm._errors import InputError
from loopworm._input.columns import (
    COLUMNS,
    COUNTS,
    NEEDED,
    REQUIRED,
    TEXT,
    distinct_rows,
    foreign_columns,
    tidy,
)
from loopworm._input.results import Results

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark is a prefix of this one.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COLUMN_OF_HEADING = {name.lower(): name for name in COLUMNS}
_EMPTY = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
#: A row may also start with a spreadsheet's error, such as #DIV/0!, and must not vanish.
_REMARK = re.compile(r"```|#(?![A-Z/0]+[!?][,;\t|]|N/A[,;\t|])")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)


def parse_csv(content: bytes) -> Results:
    lines = io.StringIO(_decode(content), newline=None).readlines()
    header_line, delimiter = _find_header(lines)
    rows = _rows(lines, header_line, delimiter)
    header = _header(*next(rows))

    records, places = [], []
    for line, cells in rows:
        if "observable" in map(str.lower, cells) and set(NEEDED) <= set(map(_column_of, cells)):
            header = _header(line, cells)  # Two files were joined, perhaps with other columns.
            continue
        needed = 1 + max(index for index, name in enumerate(header) if name and name != "flags")
        if any(cells[len(header) :]):
            raise InputError(
                f"line {line} has more cells than the header's {len(header)}; a cell that holds "
                f"{delimiter!r}, such as a decimal comma or two flags, must be in quotes"
            )
        if len(cells) < needed and not _only_empty_cells_cut(header, cells, lines[line - 1]):
            raise InputError(
                f"line {line} ({cells[0][:40]!r}) has {len(cells)} of the header's {len(header)} "
                "cells; if it is a note, delete it, and if the file was cut short, merge again"
            )
        if any(name and "\ufffd" in cell for name, cell in zip(header, cells, strict=False)):
            raise InputError(f"line {line} has text in an unknown encoding; save the file as UTF-8")
        records.append(dict(zip(header, cells + [""] * len(header), strict=False)))
        places.append(f"line {line}")

    decimal = "," if any("," in record["x"] for record in records) else _decimal_of_means(records)
    raw: dict[str, Any] = {}
    present = set().union(*records) - foreign_columns(one.get("model") for one in records)
    for name in filter(present.__contains__, COLUMNS):
        cells = [record.get(name, "") for record in records]
        raw[name] = [
            _text(cell) if name in TEXT else _number(cell, decimal, name, place)
            for cell, place in zip(cells, places, strict=True)
        ]
    columns = tidy(raw, places)
    kept = distinct_rows(columns, places)
    return Results({name: values[kept] for name, values in columns.items()})


def _header(line: int, cells: list[str]) -> list[str]:
    header = [_column_of(cell) for cell in cells]
    for name in COLUMNS:
        if header.count(name) > 1:
            raise InputError(f"line {line}: two columns are named {name}; delete one")
    return header


def _decode(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKED_ENCODINGS if content.startswith(mark)), None)
    start = content[:400]
    if encoding is None and start.count(0) > len(start) // 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        # A title or a note needs no guess at its code page, and a name is refused later.
        if encoding is None:
            content, encoding = content.replace(b"\xa0", b" "), "ascii"
        text = content.decode(encoding, errors="replace")
    if "\0" in text:
        raise InputError("it is neither HDF5 nor text; give a file that `loopworm merge` wrote")
    return text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")


def _column_of(heading: str) -> str:
    """The column that a heading names, or "" for one that merge does not write."""
    return _COLUMN_OF_HEADING.get(re.sub(r"[\s-]+", "_", heading.strip("# ").lower()), "")


def _cleaned(cell: str) -> str:
    return cell.strip() if cell.isascii() else unicodedata.normalize("NFKC", cell).strip()


def _find_header(lines: list[str]) -> tuple[int, str]:
    closest: tuple[int, list[str]] = (0, list(NEEDED))
    for index, line in enumerate(lines[:200]):
        for delimiter in ",;\t|":
            names = {_column_of(_cleaned(cell).strip('"')) for cell in line.split(delimiter)}
            missing = [name for name in NEEDED if name not in names]
            if not missing:
                return index, delimiter
            if len(missing) < len(closest[1]):
                closest = (index, missing)
    if len(closest[1]) <= len(NEEDED) // 2:
        raise InputError(
            f"line {closest[0] + 1}: the header has no column {', '.join(closest[1])}; "
            f"a table needs {','.join(NEEDED)}, as `loopworm merge --format csv` writes them"
        )
    raise InputError(
        f"no line names the columns {','.join(NEEDED)}; give a table with that header, the file "
        "of `loopworm merge -o FILE.h5` or the output of `loopworm merge --format csv`"
    )


def _rows(lines: list[str], first: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The line number and the cells of the header, and of each row that is no blank or comment."""
    reader = csv.reader(lines[first:], delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [_cleaned(cell) for cell in row]
            remark = _REMARK.match(lines[first + reader.line_num - 1])
            if any(cells) and (reader.line_num == 1 or not remark):
                yield first + reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {first + reader.line_num}: {error}; check its quotes") from error


def _only_empty_cells_cut(header: list[str], cells: list[str], line: str) -> bool:
    """Some programs drop a row's empty last cells. A file cut short lacks the line's end too."""
    return line.endswith("\n") and set(REQUIRED).isdisjoint(header[len(cells) :])


def _decimal_of_means(records: list[dict[str, str]]) -> str:
    """The decimal mark of a file whose x has no comma: x may be a whole number."""
    if any("." in record["x"] for record in records):
        return "."
    return "," if any(re.match(r"-?0,", record["mean"]) for record in records) else "."


def _text(cell: str) -> str:
    """Merge puts an apostrophe before a name that a spreadsheet would take for a formula."""
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def _number(cell: str, decimal: str, column: str, place: str) -> float:
    text = cell.replace("\u2212", "-").lstrip("'")
    if text.lower() in _EMPTY:
        return math.nan
    other = "." if decimal == "," else ","
    grouped = re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(([ '’{other}])\d{{3}})+([{decimal}]\d*)?", text)
    if grouped and column not in COUNTS and re.fullmatch(rf"[+-]?\d+[{other}]\d+", text):
        raise InputError(
            f"{place}: {column} is {cell!r}, where {other!r} could group thousands or be the "
            f"decimal mark, which is {decimal!r} elsewhere; save the file without a number format"
        )
    text = (text.replace(grouped[2], "") if grouped else text).replace(",", ".")
    if not _NUMBER.fullmatch(text):
        raise InputError(
            f"{place}: {column} is {cell[:40]!r}, which is not a number; import the CSV with '.' "
            "as the decimal mark and save it without a number format, or merge again"
        )
    return float(text)
