"""Reminders, then suspension, for overdue debt; and the way back once it is paid."""

from collections import Counter
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet, Sum, prefetch_related_objects
from django.utils import timezone
from django.utils.translation import gettext_noop

from billing.accounting.catching_up import catch_up
from billing.models import CollectionSettings, Reminder
from billing.receivables.ageing import accounts_overdue
from billing.receivables.allocation import Standing
from billing.receivables.debts import ACCOUNTS_AT_ONCE, WRITTEN_OFF, each_standing, standing_of
from core import audit
from core.batches import batched
from core.events import Payload
from core.money import ZERO
from core.periods import local_date
from subscribers.lines.changes import lock_accounts
from subscribers.lines.suspensions import resume, suspend
from subscribers.models import Account, Line, Suspension
from subscribers.outbox.notices import Notice, notify

NOTICES = {1: "reminder", 2: "final-reminder", 3: "debt-suspension"}
DEBT = Suspension.Reason.DEBT


def pursue_debts(now: datetime) -> Counter[int]:
    """At most one step an account, and never sooner after the last than the settings space them."""
    settings, taken = CollectionSettings.current(), Counter[int]()
    catch_up()
    pursued = Reminder.objects.filter(settled_date=None).values_list("account", flat=True)
    for ids in batched(sorted(accounts_overdue(local_date(now)).union(pursued)), ACCOUNTS_AT_ONCE):
        found = list(each_standing(Account.objects.filter(pk__in=ids).order_by("pk")))
        prefetch_related_objects([account for account, _standing in found], "reminders")
        for account, standing in found:
            may_change = _may_change(list(account.reminders.all()), standing, settings, local_date(now))
            if may_change and (step := _pursue(account, settings, now)):
                taken[step] += 1
    return taken


def on_money_received(payloads: list[Payload]) -> None:
    """For whatever lowers or defers a debt."""
    pursued = Account.objects.filter(pk__in={each["account"] for each in payloads}, reminders__settled_date=None)
    for account in pursued.filter(reminders__isnull=False).distinct().order_by("pk"):
        lock_accounts([account.pk])
        _settle_if_paid(account, standing_of(account), CollectionSettings.current(), timezone.now())


def on_debt_returned(payloads: list[Payload]) -> None:
    """For a reversed payment, and whatever else makes a settled debt unpaid again."""
    reminded = Account.objects.filter(pk__in={each["account"] for each in payloads}, reminders__isnull=False)
    for account in reminded.distinct().order_by("pk"):
        lock_accounts([account.pk])
        _reopen_if_unpaid(account, standing_of(account), CollectionSettings.current(), timezone.now())


@transaction.atomic
def _pursue(account: Account, settings: CollectionSettings, now: datetime) -> int | None:
    lock_accounts([account.pk])
    today, standing = local_date(now), standing_of(account)
    _settle_if_paid(account, standing, settings, now)
    _reopen_if_unpaid(account, standing, settings, now)
    if not (step := _step_due(_open(account).order_by("step").last(), standing, settings, today)):
        return None
    overdue = standing.overdue(today)
    reminder = account.reminders.create(step=step, sent_date=today, amount=overdue)
    audit.record(gettext_noop("Debt pursued"), reminder, {"amount": overdue}, account_id=account.pk)
    _act_on(reminder, str(reminder.pk), overdue, now)
    return step


def _may_change(reminders: list[Reminder], standing: Standing, settings: CollectionSettings, today: date) -> bool:
    """On most days most debtors have no step to take, settle or reopen, and their accounts need not be locked."""
    steps = {each.step: each for each in reminders if each.settled_date is None}
    last = steps[max(steps)] if steps else None
    return (
        (last is not None and not _is_unpaid(last, standing, settings))
        or any(each.step not in steps and _is_unpaid(each, standing, settings) for each in reminders)
        or _step_due(last, standing, settings, today) is not None
    )


def _is_unpaid(reminder: Reminder, standing: Standing, settings: CollectionSettings) -> bool:
    """Paid means the debt that the step named. What has fallen due since starts again with a reminder."""
    return standing.overdue(reminder.sent_date) >= settings.least_debt


def _step_due(last: Reminder | None, standing: Standing, settings: CollectionSettings, today: date) -> int | None:
    coming = [(step, days) for step, days in settings.steps if not last or step > last.step]
    if standing.overdue(today) < settings.least_debt or not coming:
        return None
    step, days = coming[0]
    if max(debt.days_overdue(today) for debt in standing.debts) < days:
        return None
    if last and (today - last.sent_date).days < days - dict(settings.steps).get(last.step, 0):
        return None
    return step


def _act_on(reminder: Reminder, cause: str, overdue: Decimal, now: datetime) -> None:
    account = reminder.account
    notify(Notice(NOTICES[reminder.step], cause, now, None, account.pk, {"amount": overdue, "account": account.number}))
    if reminder.step == Reminder.Step.SUSPENSION:
        for line in Line.objects.ever_of(account).in_service(local_date(now)).as_of(now).filter(account_id=account.pk):
            suspend(line, DEBT, now)


def _settle_if_paid(account: Account, standing: Standing, settings: CollectionSettings, now: datetime) -> None:
    steps = list(_open(account).order_by("step"))
    if not steps or _is_unpaid(steps[-1], standing, settings):
        return
    overdue = standing.overdue(steps[-1].sent_date)
    # Under a plan the lines work, but the reminders stand: if it is broken, they are not sent all over again.
    is_deferred = overdue + standing.held_by() >= settings.least_debt
    settled = _open(account).filter(step=Reminder.Step.SUSPENSION) if is_deferred else _open(account)
    given_up = account.adjustments.filter(kind__in=WRITTEN_OFF, day__gte=steps[0].sent_date)
    if not settled.update(settled_date=local_date(now)):
        return
    if overdue - given_up.aggregate(sum=Sum("amount", default=ZERO))["sum"] >= settings.least_debt:
        return  # a debt that was written off was not paid
    for line in Line.objects.ever_of(account).filter(suspensions__reason=DEBT).distinct():
        owner = line.account_on(local_date(now))
        if not _open(owner).filter(step=Reminder.Step.SUSPENSION).exists() and resume(line, DEBT, now):
            notify(Notice("reactivated", f"{line.pk}:debt:{now.isoformat()}", now, line.pk))


def _reopen_if_unpaid(account: Account, standing: Standing, settings: CollectionSettings, now: datetime) -> None:
    """A step whose debt is unpaid again stands again, and so does its suspension."""
    standing_steps = set(_open(account).values_list("step", flat=True))
    for reminder in account.reminders.exclude(settled_date=None).order_by("-pk"):
        if reminder.step not in standing_steps and _is_unpaid(reminder, standing, settings):
            standing_steps.add(reminder.step)
            reminder.settled_date = None
            reminder.save()
            if reminder.step == Reminder.Step.SUSPENSION:
                _act_on(reminder, f"{reminder.pk}:{now.isoformat()}", standing.overdue(local_date(now)), now)


def _open(account: Account) -> QuerySet[Reminder]:
    return account.reminders.filter(settled_date=None)
