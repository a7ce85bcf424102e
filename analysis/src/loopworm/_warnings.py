"""Warnings, ranked so that the one that matters comes first."""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple


class Rank(IntEnum):
    NO_RESULT = 0
    #: The result may be off by more than its error, or data had to be set aside to get it.
    DOUBT = 1
    #: The result holds, and could be better.
    NOTE = 2
    #: About a cross-check, such as the fit of a single observable.
    DETAIL = 3


class Remark(NamedTuple):
    rank: Rank
    subjects: tuple[str, ...]
    message: str

    def __str__(self) -> str:
        return f"{', '.join(self.subjects)}: {self.message}"


RankedWarn = Callable[[Rank, str], None]
