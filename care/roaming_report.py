"""A quarter's roaming, as the regulator asks for it: traffic by country, fair-use measures, and complaints."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from django.db.models import Count, F, Q, Sum
from django.db.models.functions import Least
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.receivables.charges import items_of
from care.models import Complaint
from core.money import ZERO, from_micros
from core.periods import add_months, midnight
from fairuse.models import Case
from roaming.models import Service, SurchargePeriod
from roaming.networks import country_of
from subscribers.models import Line
from usage.engine.values import MB, MINUTE
from usage.models import Record, Retention

ROAMING = (Record.Place.REGION, Record.Place.ABROAD)
# Each service's unit in the report, and how many of a record's own it holds.
UNITS = {"voice": ("min", MINUTE), "sms": ("SMS", 1), "data": ("MB", MB)}
COLUMNS = (
    *("quarter", "area", "country", "service", "direction", "unit"),
    *("records", "without_surcharge", "with_surcharge", "net", "surcharge"),
)


@dataclass(frozen=True)
class Quarter:
    start: date

    @classmethod
    def of(cls, day: date) -> "Quarter":
        return cls(date(day.year, day.month - (day.month - 1) % 3, 1))

    @property
    def until(self) -> date:
        return add_months(self.start, 3)

    def __str__(self) -> str:
        return f"{self.start.year}-Q{self.start.month // 3 + 1}"


@dataclass(frozen=True)
class Traffic:
    """Quantities are real ones, not rounded up for billing. Amounts are as rated, without VAT."""

    place: str
    # Empty for ships, aircraft and networks that are not known.
    country: str
    service: str
    direction: str
    records: int
    without_surcharge: Decimal
    with_surcharge: Decimal
    net: Decimal
    surcharge: Decimal

    @property
    def unit(self) -> str:
        return UNITS[self.service][0]


def traffic(quarter: Quarter) -> list[Traffic]:
    """Held records count too, as use without a charge. The Western Balkans come first."""
    records = Record.objects.all_roaming().filter(
        started_at__gte=midnight(quarter.start), started_at__lt=midnight(quarter.until), service__in=UNITS
    )
    found = records.values_list("place", "visited", "service", "direction").annotate(
        count=Count("*"),
        used=Sum("quantity"),
        # A surcharge is on the billed quantity, which may be more than was used, or on a part of it.
        surcharged_use=Sum(Least("surcharged", "quantity"), filter=Q(surcharge__gt=0), default=0),
        charged=Sum("net"),
        surcharges=Sum("surcharge"),
    )
    sums: dict[tuple[str, str, str, str], list[int]] = defaultdict(lambda: [0] * 5)
    for place, visited, service, direction, *figures in found:
        key = (place, country_of(visited) or "", service, "" if service == "data" else direction)
        sums[key] = [a + int(b) for a, b in zip(sums[key], figures, strict=True)]
    rows = [
        Traffic(
            *key, count, _in_units(used - part, key[2]), _in_units(part, key[2]), from_micros(net), from_micros(extra)
        )
        for key, (count, used, part, net, extra) in sums.items()
    ]
    services, directions = list(UNITS), ["", *Record.Direction.values]
    return sorted(
        rows,
        key=lambda r: (ROAMING.index(r.place), r.country, services.index(r.service), directions.index(r.direction)),
    )


def measures(quarter: Quarter) -> list[tuple[str, int, int]]:
    """For each service, and then for any: the lines that were warned, and those under a surcharge on any day."""
    warned = Case.objects.filter(warned_date__gte=quarter.start, warned_date__lt=quarter.until)
    running = Q(until_date=None) | Q(until_date__gt=quarter.start) & Q(until_date__gt=F("start_date"))
    surcharged = SurchargePeriod.objects.filter(running, start_date__lt=quarter.until)
    groups = [(str(service.label), Q(service__in=[service, ""])) for service in Service]
    return [
        (name, *(rows.filter(of).values("line").distinct().count() for rows in (warned, surcharged)))  # type: ignore[misc]
        for name, of in (*groups, (_("any service"), Q()))
    ]


def complaints(quarter: Quarter) -> list[tuple[str, list[int], Decimal]]:
    """By subject: how many were filed, had each outcome, are unanswered and were appealed; and the credit."""
    filed = Complaint.objects.filter(filed_at__gte=midnight(quarter.start), filed_at__lt=midnight(quarter.until))
    on_surcharge = filed.filter(topic=Complaint.Topic.SURCHARGE)
    others = filed.exclude(topic=Complaint.Topic.SURCHARGE)
    on_roaming = [each for each in others.select_related("invoice") if _disputes_roaming(each)]
    return [
        (_("a fair-use surcharge"), *_outcomes(list(on_surcharge))),
        (_("other roaming charges"), *_outcomes(on_roaming)),
    ]


def is_whole(quarter: Quarter) -> bool:
    """False if some of its usage has been dropped."""
    return (Retention.current().kept_from or date.min) <= quarter.start


def export_rows(month: date | None) -> Iterator[Sequence[object]]:
    """The traffic of the month's quarter, or without one of the last quarter that has ended."""
    quarter = Quarter.of(month or add_months(Quarter.of(timezone.localdate()).start, -1))
    for row in traffic(quarter):
        figures = (row.records, row.without_surcharge, row.with_surcharge, row.net, row.surcharge)
        yield str(quarter), row.place, row.country, row.service, row.direction, row.unit, *figures


def _disputes_roaming(complaint: Complaint) -> bool:
    if complaint.invoice and complaint.items:
        items = items_of(complaint.invoice)
        if any(items[place][1].code.startswith(("region-", "roaming-")) for place in complaint.items):
            return True
    return any(
        Record.objects.filter(
            line__in=Line.objects.ever_of(complaint.account),
            started_at=each.started_at,
            record_id=each.record_id,
            source=each.source,
            place__in=ROAMING,
        ).exists()
        for each in complaint.records.all()
    )


def _outcomes(filed: list[Complaint]) -> tuple[list[int], Decimal]:
    answered = [each for each in filed if each.state not in Complaint.UNANSWERED]
    by_outcome = [sum(each.outcome == outcome for each in answered) for outcome in Complaint.Outcome]
    appealed = sum(each.appeal_date is not None for each in filed)
    return [len(filed), *by_outcome, len(filed) - len(answered), appealed], sum(
        (each.credit for each in answered), ZERO
    )


def _in_units(quantity: int, service: str) -> Decimal:
    size = UNITS[service][1]
    return Decimal(quantity) if size == 1 else (Decimal(quantity) / size).quantize(Decimal("0.01"), ROUND_HALF_UP)
