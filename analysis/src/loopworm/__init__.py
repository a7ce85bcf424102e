"""Reads what `loopworm merge` writes. The fits are run by the command `loopworm-analyze`."""

from loopworm._errors import InputError
from loopworm._input.reading import read

__all__ = ["InputError", "read"]
