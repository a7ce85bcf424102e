"""Puts tables into a Markdown page, between `<!-- table NAME -->` and `<!-- end -->`."""

import re
from collections.abc import Mapping

from loopworm import InputError

_PLACE = re.compile(r"^<!-- table (\S+) -->\n(?:\|.*\n|\n)*(<!-- end -->)?", re.MULTILINE)


def with_tables(page: str, tables: Mapping[str, str]) -> str:
    def filled(place: re.Match[str]) -> str:
        name, end = place.groups()
        if name not in tables:
            raise InputError(f"there is no table {name!r}; choose from {', '.join(tables)}")
        if not end:
            raise InputError(f"<!-- end --> must follow the table {name!r}, with no text before it")
        return f"<!-- table {name} -->\n{tables[name]}\n{end}"

    return _PLACE.sub(filled, page)
