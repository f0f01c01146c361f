"""A plain table for `{% table %}`, so that a page says what is in it and not how it is drawn."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

NOTHING = _("There is nothing here.")
CLASSES = {"l": "", "n": "nowrap", "r": "number", "t": "ob-typed"}


@dataclass(frozen=True)
class Table:
    """`columns` has a letter for each: l for text, n for text on one line, r for numbers, t for typed text."""

    columns: str
    header: Sequence[StrOrPromise]
    rows: Iterable[Sequence[object]]
    total: Sequence[object] = ()
    empty: StrOrPromise = NOTHING


def lay_out(table: Table) -> dict[str, Any]:
    def styled(cells: Sequence[object]) -> list[tuple[str, object]]:
        return [(CLASSES[kind], "" if cell is None else cell) for kind, cell in zip(table.columns, cells, strict=False)]

    rows = [styled(row) for row in table.rows]
    return {"header": styled(table.header), "rows": rows, "total": styled(table.total), "empty": table.empty}
