"""A mistyped name must not pass for a missing result."""

import warnings
from collections.abc import Iterable


def warn_if_unknown(what: str, name: str | None, known: Iterable[str]) -> None:
    """For a method that answers None. The warning points at the line that called the method."""
    names = list(dict.fromkeys(known))
    if name is not None and name not in names:
        warnings.warn(f"there is no {what} {name!r}; choose from {', '.join(names)}", stacklevel=3)
