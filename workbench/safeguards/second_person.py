"""Publishing as staff do it: a large change waits until a second person has seen it."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.models import BillRun
from catalogue import versions
from catalogue.kinds.discounts import Discount
from catalogue.models import PriceListVersion
from catalogue.schema import PriceListDocument
from catalogue.schema.values import Part, Price
from core import audit, sql
from core.errors import Refused
from core.periods import month_of
from workbench.differences import Change, differences, predecessor
from workbench.models import Proposal, PublishingRules
from workbench.publishing import publish_draft, require_publishable
from workbench.safeguards.later_versions import later_versions

APPROVE = "catalogue.publish_pricelistversion"


def large_changes(draft: PriceListVersion, start_date: date) -> list[Change]:
    """Prices and quantities that move by the set percentage or more, up or down, that were free, or that go.

    Any cut in a fee that has been billed is large too: the next invoices would give the difference back.
    """
    # A first day before all others has nothing to replace, and is measured against what follows it.
    other = predecessor(draft, start_date) or next(iter(later_versions(draft, start_date)), None)
    if other is None:
        return []
    bound = PublishingRules.current().large_change_percent
    is_billed = BillRun.objects.filter(month__gte=month_of(start_date)).exists()

    def is_large(change: Change) -> bool:
        if is_billed and _lowers_a_monthly_fee(change):
            return True
        if change.percent is not None:
            return abs(change.percent) >= bound
        old, new = (_value_at(each.document, change.place.path) for each in (other, draft))
        if isinstance(new, Discount):
            return old is None and (new.percent or 0) >= bound
        if isinstance(new, Price) or (new is None and type(old) is int):
            return change.is_rise
        if all(type(each) in (int, Decimal) for each in (old, new)):
            return change.matters and old != new and abs(new - old) * 100 >= old * bound
        return False

    return list(filter(is_large, differences(other.document, draft.document)))


def _lowers_a_monthly_fee(change: Change) -> bool:
    part, field = change.place.path[0], change.place.path[-1]
    if change.is_rise:
        return False
    if part == "discounts":
        return field not in ("name", "section", "note")
    return part in ("tariffs", "add_ons") and field == "fee" and change.matters


def _value_at(document: PriceListDocument, path: tuple[str, ...]) -> Any:
    value: Any = document
    for step in path:
        if isinstance(value, tuple):
            value = next((each for each in value if getattr(each, "code", None) == step), None)
        else:
            value = dict(value).get(step) if isinstance(value, Part | dict) else None
    return value


def surroundings(draft: PriceListVersion, start_date: date) -> str:
    """Names the versions that a draft is compared with, so that nobody confirms one comparison and gets another."""
    before = predecessor(draft, start_date)
    return " ".join(str(each.number if each else 0) for each in (before, *later_versions(draft, start_date)))


@transaction.atomic
def submit_draft(
    draft: PriceListVersion, revision: int, start_date: date, now: datetime, *, seen: str = "", **choices: bool
) -> PriceListVersion | Proposal:
    """Publishes the draft, or proposes it if its changes are large. `choices` are those of `publish_draft`."""
    sql.lock("price lists")
    draft = versions.locked_draft(draft, revision)
    _require_seen(draft, start_date, seen)
    if not (large := large_changes(draft, start_date)):
        return publish_draft(draft, revision, start_date, now, **choices)
    require_publishable(draft, start_date, now, choices.get("short_notice", False))
    Proposal.objects.filter(version=draft).delete()
    audit.record(gettext_noop("Publishing proposed"), draft, {"start_date": start_date, "change": large[0]})
    who = {"proposed_by": audit.current_actor(), "proposer": audit.current_person(), "proposed_at": now}
    return Proposal.objects.create(version=draft, revision=revision, start_date=start_date, **who, **choices)


@transaction.atomic
def approve(proposal: Proposal, now: datetime, *, seen: str = "", short_notice: bool = False) -> PriceListVersion:
    """`short_notice` is for a notice that has become short while the proposal waited."""
    _lock(proposal)
    audit.require_second_person(proposal.proposer, proposal.proposed_by)
    _require_seen(proposal.version, proposal.start_date, seen)
    audit.record(gettext_noop("Publishing approved"), proposal.version, {"proposed_by": proposal.proposed_by})
    return publish_draft(
        proposal.version,
        proposal.revision,
        proposal.start_date,
        now,
        keeps_running_fees=proposal.keeps_running_fees,
        short_notice=proposal.short_notice or short_notice,
        carry_forward=proposal.carry_forward,
    )


@transaction.atomic
def turn_down(proposal: Proposal, reason: str = "") -> None:
    """The draft stays. Its proposer may take it back this way too."""
    _lock(proposal)
    audit.record(gettext_noop("Publishing turned down"), proposal.version, {"reason": reason} if reason else None)
    proposal.delete()


def waiting_proposals() -> QuerySet[Proposal]:
    """An edit of the draft voids its proposal."""
    drafts = Proposal.objects.filter(version__published_at=None, version__withdrawn_at=None)
    return drafts.filter(revision=F("version__revision")).select_related("version__price_list").order_by("pk")


def _lock(proposal: Proposal) -> None:
    sql.lock("price lists")
    if not waiting_proposals().filter(pk=proposal.pk).exists():
        raise Refused("wrong-state", _("This proposal no longer waits: it was decided, or the draft has changed."))


def _require_seen(draft: PriceListVersion, start_date: date, seen: str) -> None:
    if seen and seen != surroundings(draft, start_date):
        message = _("On that day the draft meets other versions than those you saw. Look at the changes again.")
        raise Refused("not-seen", message)
