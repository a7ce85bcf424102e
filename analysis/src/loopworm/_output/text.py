"""Numbers and names as people read them."""

import math
import re

from loopworm._fitting.scan import Estimate
from loopworm._published import Reference


def with_errors(value: float, *errors: float) -> str:
    """0.2524(3), or 0.2524(3)(1). The largest error keeps two digits when it starts with 1 or 2."""
    largest = max(errors)
    if not 0 < largest < math.inf:
        return f"{value:g}"
    decimals = max(0, -math.floor(math.log10(largest / 2.95)))
    # An error printed as (0) would claim that there is none.
    visible = [max(error, 10**-decimals) if error else 0 for error in errors]
    brackets = [
        f"{error:.{decimals}f}" if largest >= 1 else str(round(error * 10**decimals))
        for error in visible
    ]
    return f"{value:.{decimals}f}" + "".join(f"({digits})" for digits in brackets)


def total(estimate: Estimate) -> str:
    return with_errors(estimate.value, estimate.total)


def distance(estimate: Estimate, reference: Reference) -> float:
    """In combined error bars."""
    return (estimate.value - reference.value) / math.hypot(estimate.total, reference.error)


def printable(text: str) -> str:
    """Keeps a name from the input from steering a terminal or starting a new line."""
    return "".join(char if char.isprintable() else "?" for char in text)


def file_stem(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9.]+", "-", text).strip("-.")[:60]
