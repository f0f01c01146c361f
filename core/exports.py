"""The tables that `export` prints. An app offers its own in exports.py, as `EXPORTS = [Export(...)]`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from core.extensions import app_modules
from core.models import RejectedRow
from core.periods import midnight, next_month


@dataclass(frozen=True)
class Export:
    name: str
    columns: tuple[str, ...]
    # Takes the month that was asked for, if any.
    rows: Callable[[date | None], Iterable[Sequence[object]]]


def _rejected(month: date | None) -> Iterable[Sequence[object]]:
    rows = RejectedRow.objects.filter(resolved_at=None).order_by("file", "row")
    if month:
        rows = rows.filter(file__started_at__gte=midnight(month), file__started_at__lt=midnight(next_month(month)))
    return rows.values_list("file__name", "row", "reason", "text", "code", "file__source").iterator()


def exports() -> dict[str, Export]:
    rejected = Export("rejected", ("file", "row", "reason", "text", "code", "source"), _rejected)
    return {each.name: each for each in (rejected, *(e for module in app_modules("exports") for e in module.EXPORTS))}
