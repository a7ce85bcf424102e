"""What the readers of text share: lines of words, numbers, and mistakes that name their line."""

import re
import shlex
from collections.abc import Sequence
from typing import NamedTuple

from loopworm._cell.crystal import FARTHEST_CELL, brief_list
from loopworm._errors import InputError

#: Fortran writes a D before the exponent.
_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?", re.ASCII)


class Mistake(InputError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = int(line)


class File(NamedTuple):
    """As the program has found and decoded it."""

    path: str
    #: What follows a # in the source.
    entry: str
    text: str

    def chosen(self, names: Sequence[str], kind: str) -> int:
        """The position of the entry among the names."""
        for spelling in (str, lambda name: " ".join(name.lower().split())):
            found = [k for k, name in enumerate(names) if spelling(name) == spelling(self.entry)]
            if self.entry and len(found) > 1:
                raise InputError(f"{len(found)} {kind}s are named {self.entry!r}; rename one")
            if self.entry and found:
                return found[0]
        if not names:
            raise InputError(f"the file holds no {kind}")
        if len(names) == 1 and not self.entry:
            return 0
        cause = f"has no {kind} {self.entry!r}" if self.entry else f"holds {len(names)} {kind}s"
        example = shlex.quote(f"{self.path}#{names[0] or 'NAME'}"[:1000])
        raise InputError(
            f"the file {cause}. Pick one by its name, as in {example}, from: "
            + brief_list((name or "(no name)" for name in names), 40)
        )


class Line(NamedTuple):
    number: int
    words: list[str]

    def mistake(self, expected: str) -> Mistake:
        return Mistake(self.number, f"expected {expected}, not {' '.join(self.words)[:80]!r}")

    def real(self, word: str) -> float:
        if is_number(word) and abs(value := float(word.lower().replace("d", "e"))) < 1e60:
            return value
        advice = "; use a decimal point, and spaces between numbers" * ("," in word)
        advice = (
            "; a comment starts with #" if self.words[0].isalpha() and word.isalpha() else advice
        )
        raise Mistake(self.number, f"{word[:40]!r} is not a finite number{advice}")

    def reals(self, count: int, meaning: str) -> list[float]:
        values = [self.real(word) for word in self.words[:count]]
        if len(self.words) != count:
            raise self.mistake(f"{count} numbers for {meaning}")
        return values

    def whole(self, word: str, meaning: str, least: int, most: int) -> int:
        if (value := self.real(word)) % 1 == 0 and least <= value <= most:
            return int(value)
        cause = f"{meaning} is {word[:40]}; it must be a whole number from {least} to {most}"
        raise Mistake(self.number, cause)

    def offset(self, words: Sequence[str]) -> list[int]:
        return [self.whole(word, "an offset", -FARTHEST_CELL, FARTHEST_CELL) for word in words]


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def lines_of(text: str) -> list[Line]:
    """Without comments, empty lines, and the fences that get copied along with an example."""
    split = enumerate((line.partition("#")[0].split() for line in text.split("\n")), 1)
    return [Line(number, words) for number, words in split if words and words[0][:3] != "```"]
