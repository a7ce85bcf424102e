"""The two ways in which the analysis declines."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


class InputError(ValueError):
    """A file or an option cannot be used. The message names the cause and the remedy."""


class NoResult(Exception):
    """The data do not support one result. The message becomes a warning, and the rest goes on."""


@contextmanager
def guarded() -> Iterator[None]:
    """Arithmetic that fails on absurd data costs one result, as any `NoResult` does."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (np.linalg.LinAlgError, ArithmeticError) as reason:
        raise NoResult(f"the numbers defeat the fit ({reason})") from reason
