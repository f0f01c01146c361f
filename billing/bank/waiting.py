"""What waits for a person after an import: payments that name no account, and suspected repeats."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Count, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from billing.bank.entering import enter, take_back
from billing.bank.references import Owners, in_latin, read_reference
from billing.models import Invoice, Payment
from billing.models.bank import BankEntry
from billing.receivables.debts import balances
from billing.receivables.payments import PAYMENT_IDS
from core import audit, sql
from core.errors import Refused
from subscribers.models import Account

State = BankEntry.State
SHOWN = 3
# An amount or a name that fits more accounts than this says nothing.
TOO_MANY = 20
RECENT = timedelta(days=120)
_WITH_ACCENTS = {"C": "[CcČčĆć]", "S": "[SsŠš]", "Z": "[ZzŽž]", "D": "(?:[Dd][Jj]?|[Đđ])"}
_LEGAL_FORMS = {"DOO", "SZR", "STR"}


@dataclass
class Suggestion:
    account: Account
    reasons: list[str] = field(default_factory=list)
    weight: int = 0


def suspected() -> QuerySet[BankEntry]:
    return BankEntry.objects.filter(state=State.SUSPECTED, extract__file__withdrawn_at=None)


def set_aside() -> QuerySet[BankEntry]:
    return BankEntry.objects.filter(state=State.REPEAT, payment=None, extract__file__withdrawn_at=None)


@transaction.atomic
def decide(entry_ids: Iterable[int], *, are_repeats: bool, at: datetime) -> int:
    """Returns how many were still open. One that was taken for a repeat can be entered after all."""
    sql.lock(PAYMENT_IDS)
    states = [State.SUSPECTED] if are_repeats else [State.SUSPECTED, State.REPEAT]
    wanted = BankEntry.objects.filter(pk__in=list(entry_ids), state__in=states, extract__file__withdrawn_at=None)
    if not (entries := list(wanted.filter(payment=None).select_related("extract__file").order_by("pk"))):
        raise Refused("nothing-to-decide", _("These entries have been dealt with already."))
    if not are_repeats:
        enter([entry for entry in entries if entry.amount > 0])
    for entry in entries:
        entry.state = State.REPEAT if are_repeats else State.ENTERED
        if entry.amount < 0 and not are_repeats:
            take_back(entry, at)
        entry.save(update_fields=["state", "payment"])
        action = gettext_noop("Bank entry set aside as a repeat") if are_repeats else gettext_noop("Bank entry entered")
        audit.record(action, entry.extract.file, {"day": entry.day, "amount": entry.amount})
    return len(entries)


def likely_accounts(payments: Sequence[Payment]) -> dict[int, list[Suggestion]]:
    """By payment, the likeliest first."""
    clues = [*_by_reference(payments), *_by_bank_account(payments), *_by_name(payments), *_by_amount(payments)]
    accounts = Account.objects.in_bulk({account for _payment, account, _weight, _reason in clues})
    owed = balances(accounts)
    found: dict[int, dict[int, Suggestion]] = defaultdict(dict)
    for payment, account, weight, reason in clues:
        is_owed = owed[account] == payment.amount
        if reason or is_owed:
            first = Suggestion(accounts[account], [_("owes just this amount")] * is_owed, is_owed)
            suggestion = found[payment.pk].setdefault(account, first)
            suggestion.reasons += filter(None, [reason])
            suggestion.weight += weight
    return {
        payment.pk: sorted(found[payment.pk].values(), key=lambda each: (-each.weight, each.account.number))[:SHOWN]
        for payment in payments
    }


# A payment, an account, how much the clue weighs, and the clue in words.
Clue = tuple[Payment, int, int, str]


def _by_reference(payments: Sequence[Payment]) -> Iterator[Clue]:
    """Whatever it names, though it names several; and an invoice's number with a digit or a letter too many."""
    named = {payment: read_reference(payment.reference) for payment in payments}
    for payment, found in named.items():
        for year, digits in re.findall(r"(20[0-9]{2})\D?([0-9]{7,8})", payment.reference):
            found.invoices.update(f"R{year}-{each}" for each in (digits[:7], digits[-7:]))
        found.accounts.update(re.findall("[0-9]{6,}", payment.reference))
    owners = Owners(named.values())
    for payment, found in named.items():
        for account in set().union(*owners.of(found, payment.paid_date)):
            yield payment, account, 3, _("the reference comes close")


def _by_bank_account(payments: Sequence[Payment]) -> Iterator[Clue]:
    entries = BankEntry.objects.exclude(payer_account="")
    theirs = dict(entries.filter(payment__in=payments).values_list("payment", "payer_account"))
    paid_for = defaultdict(set)
    before = entries.filter(payer_account__in=theirs.values(), payment__reversed_at=None).exclude(payment__account=None)
    for bank_account, account in before.values_list("payer_account", "payment__account").distinct():
        paid_for[bank_account].add(account)
    for payment in payments:
        accounts = paid_for[theirs.get(payment.pk, "")]
        for account in accounts if len(accounts) <= TOO_MANY else ():  # a post office pays for thousands
            yield payment, account, 4, _("was paid for from the same bank account before")


def _by_name(payments: Sequence[Payment]) -> Iterator[Clue]:
    """All the words of an account's name, in any order and with or without accents, in the payer or the text."""
    said = {payment: _words(f"{payment.payer} {payment.reference}")[:12] for payment in payments}
    if not (wanted := {word for words in said.values() for word in words}):
        return
    spelt = "|".join("".join(_WITH_ACCENTS.get(letter, letter) for letter in word) for word in sorted(wanted))
    holders = Account.objects.filter(name__iregex=rf"^[^[:alnum:]]*({spelt})([- ,.]|$)").values_list("pk", "name")
    names = [(pk, set(_words(name))) for pk, name in holders]
    for payment, words in said.items():
        alike = [pk for pk, name in names if name and name.issubset(words) and (len(name) > 1 or payment.payer)]
        for account in alike if len(alike) <= TOO_MANY else ():
            yield payment, account, 2, _("has the payer's name")


def _by_amount(payments: Sequence[Payment]) -> Iterator[Clue]:
    if not payments:
        return
    days = [payment.paid_date for payment in payments]
    recent = Invoice.objects.filter(
        month__range=(min(days) - RECENT, max(days)), total__in={payment.amount for payment in payments}
    )
    # Counting distinct accounts would sort every invoice. A month in which too many have the amount rules it out first.
    counts = recent.current().values_list("total", "month").annotate(invoices=Count("*"))
    usual = {total for total, _month, _count in counts.filter(invoices__gt=TOO_MANY)}
    billed = defaultdict(set)
    rare = {payment.amount for payment in payments} - usual
    for total, account in recent.filter(total__in=rare).values_list("total", "account"):
        billed[total].add(account)
    for payment in payments:
        if len(accounts := billed[payment.amount]) <= TOO_MANY:
            yield from ((payment, account, 0, "") for account in accounts)


def _words(text: str) -> list[str]:
    found = re.findall("[A-Z]{3,}", in_latin(text).replace("DJ", "D").replace("Đ", "D"))
    return [word for word in dict.fromkeys(found) if word not in _LEGAL_FORMS]
