"""Numbers, names and tables as people read them."""

import math
import re
import sys
import textwrap
from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from html import escape


def with_errors(value: float, *errors: float) -> str:
    """0.2524(3), 12.3(15) or 0.2524(3)(1), digit for digit as the C++ program prints one error.

    Brackets are in units of the last digit. The largest error has two if it starts with 1 or 2.
    """
    largest = max(errors)
    if not (0 < largest < math.inf and math.isfinite(value)):
        return f"{value:.6g}"
    last = math.floor(math.log10(largest))
    last -= largest < 2.95 * 10.0**last
    unit = 10.0**last
    # An error printed as (0) would claim that there is none.
    digits = [max(_rounded(error / unit), 1) if error else 0 for error in errors]
    value = _rounded(value / unit) * unit
    first = math.floor(math.log10(max(abs(value), max(digits) * unit) + unit / 2))
    if last > 2 or first < -4:
        number, factor, power = f"{value / 10.0**first:.{first - last}f}", 1, f"e{first}"
    else:
        number, factor, power = f"{value:.{max(-last, 0)}f}", 10 ** max(last, 0), ""
    return number + "".join(f"({count * factor})" for count in digits) + power


def _rounded(value: float) -> int:
    """Halves go away from zero, as in C++."""
    return int(math.copysign(math.floor(abs(value) + 0.5), value))


def _in_units(seconds: float) -> tuple[str, str]:
    for unit, length in (("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * length:
            return f"{float(f'{seconds / length:.2g}'):g}", unit
    return f"{seconds:.2g}", "seconds"


def core_time(seconds: float) -> str:
    return "{} core-{}".format(*_in_units(seconds))


def brief_duration(seconds: float) -> str:
    number, unit = _in_units(seconds)
    return f"{number} {'min' if unit == 'minutes' else unit[0]}"


def listed(numbers: Iterable[float]) -> str:
    return ", ".join(f"{number:.12g}" for number in numbers)


def printable(text: str) -> str:
    """Keeps a name from the input from steering a terminal or starting a new line."""
    return "".join(char if char.isprintable() else "?" for char in text)


def file_stem(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9.]+", "-", text).strip("-.")[:60].strip("-.") or "unnamed"


def text_table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [printable("  ".join(map(str.ljust, row, widths)).rstrip()) for row in rows]


def wrapped(text: str, columns: int | None) -> str:
    """Further lines are indented by two more. Without `columns` it stays one line."""
    if columns is None:
        return text
    indent = " " * (len(text) - len(text.lstrip()) + 2)
    # A no-break space keeps "x = 1" together.
    lines = textwrap.fill(
        text.replace(" = ", "\xa0=\xa0"),
        columns,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return lines.replace("\xa0", " ")


def to_stderr(line: str, columns: int | None = None) -> None:
    with suppress(OSError):  # A closed pipe must not end days of work.
        print(wrapped(printable(line), columns), file=sys.stderr, flush=True)


def html_text(text: str) -> str:
    return escape(printable(text))


def html_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], stressed: Container[int] = ()
) -> str:
    """The cells are HTML already."""
    head = "".join(f"<th>{cell}</th>" for cell in header)
    body = "\n".join(
        ('<tr class="main">' if index in stressed else "<tr>")
        + "".join(f"<td>{cell}</td>" for cell in cells)
        + "</tr>"
        for index, cells in enumerate(rows)
    )
    return f'<div class="scroll"><table><tr>{head}</tr>\n{body}</table></div>'
