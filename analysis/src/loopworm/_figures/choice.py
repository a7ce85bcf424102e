"""Which observables a figure shows, and which fit stands behind each."""

from collections.abc import Iterable, Sequence

from loopworm._analysis import Analysis
from loopworm._errors import InputError
from loopworm._fitting.result import Result
from loopworm._text import printable


def chosen(wanted: Sequence[str], possible: Iterable[str], usual: Iterable[str]) -> list[str]:
    """The user's observables, or else the usual ones."""
    names = list(dict.fromkeys(possible))
    for name in wanted if names else ():
        if name not in names:
            raise InputError(
                f"this figure cannot show {name!r}; choose from {printable(', '.join(names))}"
            )
    return [name for name in dict.fromkeys(wanted or usual) if name in names]


def fits_by_observable(analysis: Analysis) -> dict[str, Result]:
    """The joint fit, and for an observable outside it its own."""
    joint = analysis.joint
    found = dict.fromkeys(joint.observables, joint) if joint else {}
    for check in analysis.ratios + analysis.power_laws:
        if check.result:
            found.setdefault(check.observable, check.result)
    return found
