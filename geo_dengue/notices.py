"""Warnings that a run also keeps, so that its summary and its page can repeat them."""

import contextlib
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from typing import NamedTuple

from geo_dengue.errors import DataWarning, GeoDengueWarning
from geo_dengue.language import Language
from geo_dengue.text import printable


class Notice(NamedTuple):
    key: str
    values: dict[str, object]

    def text(self, language: Language) -> str:
        return printable(language(f"warnings.{self.key}", **self.values))


_collected: ContextVar[list[Notice] | None] = ContextVar("notices", default=None)


def notify(key: str, category: type[GeoDengueWarning] = DataWarning, /, **values: object) -> None:
    """Issue the warning ``key``, unless it has a ``count`` of zero."""
    if values.get("count") == 0:
        return
    notice = Notice(key, values)
    if (collected := _collected.get()) is not None:
        if notice in collected:
            return
        collected.append(notice)
    warnings.warn(notice.text(Language("en")), category, stacklevel=2)


@contextlib.contextmanager
def collecting() -> Iterator[list[Notice]]:
    """Gather the notices issued inside the block."""
    notices: list[Notice] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)
