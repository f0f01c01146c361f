"""Which rows of a list may have changed since an instant. A row may be named needlessly; none is left out.

Operations write the audit log, so this is read from there, from the journal, and from the dates that rows carry.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import BigIntegerField, Model, Q, QuerySet
from django.db.models.functions import Cast

from billing.models import CreditNote, Invoice, JournalEntry, JournalLine, Payment, Role
from care.models import Complaint
from core import sql
from core.models import AuditEntry
from core.periods import local_date
from partners.access import ACCOUNT_GIVEN
from subscribers.models import Contract, Ownership, Suspension, TariffChoice
from subscribers.models.recurring import LineAddOn
from usage.models import Folio

# For servers whose clocks differ, and for a time that was taken just before its transaction began.
MARGIN = timedelta(seconds=5)
# How long after its start a session that is charged to a balance is usually settled, at the very most.
SETTLING = timedelta(days=2)
MANY = 5000


def settled_until(now: datetime) -> datetime:
    """Whatever was written before this instant can be seen: no transaction that began earlier is still running."""
    [(oldest,)] = sql.fetch(
        """SELECT min(xact_start) FROM pg_stat_activity WHERE datname = current_database()
           AND backend_type = 'client backend' AND pid <> pg_backend_pid()"""
    )
    return (min(now, oldest or now) - MARGIN).replace(microsecond=0)


@dataclass(frozen=True)
class Changes:
    since: datetime
    now: datetime

    def accounts(self) -> Q:
        """A new balance is a change too."""
        logged = self._log().filter(Q(line_id=None) | ~Q(subject_type__startswith="subscribers."))
        booked = JournalLine.objects.filter(entry__created_at__gte=self.since, role=Role.RECEIVABLES)
        return (
            Q(created_at__gte=self.since) | Q(pk__in=logged.values("account_id")) | Q(pk__in=booked.values("account"))
        )

    def lines(self) -> Q:
        """What was ordered ahead counts again on the day that it takes effect."""
        days, instants = (local_date(self.since) + timedelta(days=1), local_date(self.now)), (self.since, self.now)
        changed = Q(pk__in=self._log().values("line_id")) | Q(start_date__range=days) | Q(until_date__range=days)
        for rows in (
            TariffChoice.objects.filter(start_date__range=days),
            Ownership.objects.filter(Q(start_date__range=days) | self._given("account")),
            Contract.objects.filter(Q(start_date__range=days) | Q(until_date__range=days)),
            LineAddOn.objects.filter(Q(start_date__range=days) | Q(until_date__range=days)),
            Suspension.objects.filter(Q(start_at__range=instants) | Q(until_at__range=instants)),
        ):
            changed |= Q(pk__in=rows.values("line"))
        return changed

    def invoices(self) -> Q:
        """A run stamps all its invoices with the time of its start; the journal knows when each was stored."""
        booked = JournalEntry.objects.filter(created_at__gte=self.since, kind=JournalEntry.Kind.INVOICE)
        replaced = Invoice.objects.filter(issued_at__gte=self.since).exclude(replaces=None).values("replaces")
        ways = (Q(issued_at__gte=self.since), Q(pk__in=booked.values("invoice")), Q(pk__in=replaced))
        return _any_of(Invoice, booked, *ways, self._given("account"))

    def credit_notes(self) -> Q:
        return Q(decided_at__gte=self.since) | self.logged(CreditNote) | self._given("account")

    def payments(self) -> Q:
        is_new = Q(created_at__gte=self.since)
        ways = (is_new, Q(reversed_at__gte=self.since), self.logged(Payment))
        return _any_of(Payment, Payment.objects.filter(is_new), *ways, self._given("account"))

    def created(self, model: type[Model]) -> Q:
        return Q(created_at__gte=self.since) | self.logged(model)

    def complaints(self) -> Q:
        dated = Q(filed_at__gte=self.since) | Q(decided_at__gte=self.since)
        return dated | self.logged(Complaint) | self._given("account")

    def records(self, line_id: int) -> Q:
        """One that is held or unbilled may be rated again at any time, so it always counts."""
        invoiced = Invoice.objects.filter(self.invoices(), account__ownerships__line=line_id).values("month")
        folios = Folio.objects.filter(line=line_id, from_balance=False)
        unsettled = folios.filter(Q(billed_month=None) | Q(billed_month__in=invoiced))
        from_balance = Folio.objects.filter(line=line_id, from_balance=True)
        # Charged to a balance, it is final at once; but one that was held is rated after its file came.
        was_mended = self._log().filter(Q(line_id=line_id) | Q(subject_type="catalogue.pricelistversion")).exists()
        filed = Q(file__started_at__gte=self.since) | Q(file__finished_at__gte=self.since)
        recent = Q() if was_mended else filed | Q(started_at__gte=self.since - SETTLING)
        return Q(folio=None) | Q(folio__in=unsettled) | (Q(folio__in=from_balance) & recent)

    def logged(self, model: type[Model]) -> Q:
        entries = self._log().filter(subject_type=model._meta.label_lower)
        return Q(pk__in=entries.values(row=Cast("subject_id", BigIntegerField())))

    def _given(self, field: str) -> Q:
        """To a partner that has just been given an account, all of it is new."""
        return Q(**{f"{field}__in": self._log().filter(action=ACCOUNT_GIVEN).values("account_id")})

    def _log(self) -> QuerySet[Any]:
        return AuditEntry.objects.filter(at__gte=self.since).exclude(action__regex=" (viewed|downloaded|printed)$")


def _any_of(model: type[Model], new: QuerySet[Any], *ways: Q) -> Q:
    """For a table that grows with every month. `new` has a row, with its `created_at`, for each that was added.

    Joined by OR, the conditions are tried on row after row. That fills a page at once if many rows are new, and reads
    the whole table if few are. Then each condition is looked up by its own index.
    """
    if new.order_by("created_at").values_list("created_at")[MANY : MANY + 1]:
        return reduce(or_, ways)
    first, *others = (model._default_manager.filter(way).values("pk") for way in ways)
    return Q(pk__in=first.union(*others))
