"""The flags that `loopworm-cell` and `loopworm-study` share."""

import argparse
import re
from collections.abc import Sequence

#: The words that continue the value of a flag, so that it needs no quotes and may start with "-".
_CONTINUES = {
    "--J": re.compile(r"[-+−]?\.?\d[-+−\d.,;/eE]*|\w+-\w+[:=].*"),
    "--only": re.compile(r"[A-Z][a-z]?\d*(,\w*)*|\d+"),
}


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("couplings of a crystal (docs/crystals.md)").add_argument
    add(
        "--J",
        action=_Joined,
        metavar="A,B",
        help="by neighbour shell, or for a pair as in Fe-Co:1,0.2; by edge type for ALPS",
    )
    add("--only", action=_Joined, metavar="Fe,Co", help="the elements or labels that carry spins")
    add("--unit", help="of J: K, meV, eV, mRy or J. A file's own unit is converted to it")
    add("--shells", metavar="N", help="keep only the bonds of the nearest N shells")
    add("--film", metavar="N", help="keep N cells along the last vector, with open faces")
    add("--tolerance", metavar="SHARE", help="between a bond's two directions (default: 2%%)")
    add("--spin", metavar="S", help="multiply J by S(S + 1)")
    add("--spin-length", metavar="S", help="multiply J by S^2")
    add("--bonds-twice", action="store_true", help="multiply J by 2, for a sum over ij and ji")
    add("--isotropic", action="store_true", help="drop anisotropy and Dzyaloshinskii-Moriya terms")


class _Joined(argparse.Action):
    def __call__(self, _: object, given: argparse.Namespace, value: object, *__: object) -> None:
        setattr(given, self.dest, f"{getattr(given, self.dest) or ''} {value}".strip())


def with_values_joined(arguments: Sequence[str]) -> list[str]:
    """Turns `--J -1 0.2` into one word, which argparse then takes for a flag with its value."""
    words: list[str] = []
    for word in arguments:
        flag, equals, _ = words[-1].partition("=") if words else ("", "", "")
        if flag in _CONTINUES and _CONTINUES[flag].fullmatch(word):
            words[-1] += f"{' ' if equals else '='}{word}"
        else:
            words.append(word)
    return words
