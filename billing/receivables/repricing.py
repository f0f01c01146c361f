"""What billed and prepaid records cost today, and giving the difference back when a change is dated before them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models import ApprovedCorrection, BillRun, Revision
from billing.receivables.charges import Repriced
from billing.receivables.giving_back import Demand, give_back
from catalogue.in_force import Catalogue
from core.events import Payload
from core.periods import FOREVER, from_second
from subscribers.contracts.terms import LineTerms
from subscribers.models import Order
from usage.engine.values import Charge
from usage.models import Folio, Record
from usage.posting.rerating import lines_reached
from usage.posting.rows import Stored
from usage.rating.circles import circles_of
from usage.rating.replay import UNBILLED, Replay, batches
from usage.sums.folios import settled_folios

Terms = Mapping[int, LineTerms]


def repriced(
    lines: Iterable[int],
    month: date,
    *,
    catalogue: Catalogue | None = None,
    as_if: Callable[[Terms], Terms] | None = None,
    prepaid: bool = False,
) -> list[Repriced]:
    """The month's billed records, and perhaps the prepaid ones, whose price differs today. It writes nothing.

    The prices are those of `catalogue` or else those that were billed or paid, with the corrections that have been
    approved. `as_if` changes the lines' terms. A record that has no price today keeps the one that it had.
    """
    replay = Replay(lines, month, Catalogue.load())
    terms, found = as_if(replay.terms) if as_if else replay.terms, []
    for price_list in sorted({line.price_list for line in terms.values()}):
        drawn = _drawn_later_on_late_options(replay)
        for turn in sorted(replay.records):
            before, versions = drawn, {record.version for record in replay.records[turn]}
            for prices, served in [(catalogue, versions)] if catalogue else _approved_prices(replay, turn, price_list):
                drawn = before.copy()
                for record, _plan, charge in replay.rate_turn(turn, prices, terms, drawn, as_billed=False):
                    is_settled = turn != UNBILLED or (prepaid and record.folio in replay.from_balance)
                    is_served = record.version in served and terms[record.line].price_list == price_list
                    if is_settled and is_served and _differs(record.charge, charge):
                        found.append(Repriced(_as_record(record), charge.net, charge.surcharge))
    return found


def prices_known_by(replay: Replay, turn: date) -> datetime | None:
    """The instant whose published prices an invoice's records were billed at. None: its run has not finished."""
    if (finished := BillRun.objects.filter(month=turn).values_list("finished_at", flat=True).first()) is None:
        return None
    # Whatever the clocks said, a version that priced a record had been published.
    catalogue = Catalogue.load()
    used = (catalogue.by_id(pk) for pk in {record.version for record in replay.records[turn]} if pk)
    return max([finished, *(edition.published_at for edition in used if edition.published_at)])


def late_options(lines: Iterable[int], turn: date) -> set[int]:
    """The orders of options that were entered after that month's bill run."""
    options = Order.objects.filter(line__in=list(lines), kind=Order.Kind.OPTION, from_balance=False)
    return set(options.exclude(billed_month__lte=turn).values_list("pk", flat=True))


def on_terms_changed(payloads: list[Payload]) -> None:
    if not Folio.objects.exists():  # as when a base is first loaded
        return
    catalogue, lines_by_month = Catalogue.load(), defaultdict(set)
    settled = _settled_months(lines_reached(payloads, settled=True), catalogue)
    _note_revisions({line: since for line, _month, since, is_billed in settled if is_billed})
    for line, month, _since, _is_billed in settled:
        lines_by_month[month].add(line)
    reason = _("Billed usage costs less after a back-dated change.")
    for month, lines in sorted(lines_by_month.items()):
        for batch in batches(lines, catalogue):
            give_back(Demand(repriced=repriced(batch, month, prepaid=True)), reason, timezone.now(), origin="revision")


def _note_revisions(since_by_line: Mapping[int, int]) -> None:
    """For the audit, which would else take what differs from the invoices for a fault."""
    if since_by_line and (billed_through := BillRun.latest_month()):
        revisions = (
            Revision(line_id=line, since=from_second(since), billed_through=billed_through)
            for line, since in since_by_line.items()
        )
        Revision.objects.bulk_create(revisions, batch_size=2000)


def _settled_months(since_by_line: Mapping[int, int], catalogue: Catalogue) -> list[tuple[int, date, int, bool]]:
    """Where the lines, or those that share their pools, have billed or prepaid records from their second on."""
    since: dict[int, int] = {}
    circles = circles_of(since_by_line, catalogue)
    for circle in set(circles.values()):
        since |= dict.fromkeys(circle, min(since_by_line.get(line, FOREVER) for line in circle))
    return [(line, month, since[line], is_billed) for line, month, is_billed in settled_folios(since)]


def _approved_prices(replay: Replay, turn: date, price_list: int) -> list[tuple[Catalogue, set[int | None]]]:
    """Each catalogue serves the turn's records that one of the versions beside it has priced.

    A finished bill run has one. Otherwise each record goes by what had been published with its own version, so that a
    correction which has priced the later records does not reach the earlier ones before it is approved.
    """
    corrections = ApprovedCorrection.objects.filter(version__price_list=price_list)
    approved = corrections.aggregate(last=Max("version__published_at"))["last"]
    billed, catalogue = prices_known_by(replay, turn), Catalogue.load()
    served: dict[datetime | None, set[int | None]] = defaultdict(set)
    for version in {record.version for record in replay.records[turn]}:
        known = billed or (catalogue.by_id(version).published_at if version else None)
        served[max(filter(None, (known, approved)), default=None)].add(version)
    return [(Catalogue.load(instant), served[instant]) for instant in sorted(served, key=str)]


def _drawn_later_on_late_options(replay: Replay) -> Counter[str]:
    """An option that was entered late has served the later months first. Billed records get what those left."""
    drawn: Counter[str] = Counter()
    if any(line.options for line in replay.terms.values()):
        scopes = tuple(f"O{order}." for order in late_options(replay.terms, replay.month))
        for used in Folio.objects.filter(line__in=list(replay.terms), month__gt=replay.month).values_list(
            "used", flat=True
        ):
            drawn.update({key: amount for key, amount in used.items() if key.partition("@")[2].startswith(scopes)})
    return drawn


def _differs(stored: Charge, today: Charge) -> bool:
    return not today.is_held and (stored.net, stored.surcharge) != (today.net, today.surcharge)


def _as_record(stored: Stored) -> Record:
    """As much of it as giving back reads."""
    return Record(
        source=stored.usage.source,
        record_id=stored.usage.record_id,
        started_at=from_second(stored.usage.second),
        file_id=stored.usage.file,
        line_id=stored.line,
        folio_id=stored.folio,
        version_id=stored.version,
        rule=stored.charge.rule,
        net=stored.charge.net,
        surcharge=stored.charge.surcharge,
    )
