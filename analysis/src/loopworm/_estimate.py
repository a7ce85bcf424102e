"""A value with its errors."""

import math
from dataclasses import dataclass

from loopworm._text import with_errors


@dataclass
class Estimate:
    value: float
    stat: float
    sys: float

    @property
    def total(self) -> float:
        return math.hypot(self.stat, self.sys)

    def __str__(self) -> str:
        return with_errors(self.value, self.total)
