"""How a change to a line reaches rating and billing: a lock, an event, a mark on the account and an audit entry."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime
from typing import Any

from django.db.models import Model, Q

from core import audit, events, sql
from core.periods import local_date, to_second
from subscribers.models import Account, Line


def lock_accounts(account_ids: Iterable[int]) -> None:
    """Always in the order of their ids, so that two transactions cannot wait for each other."""
    sql.execute(
        "SELECT FROM subscribers_account WHERE id = ANY(%s::bigint[]) ORDER BY id FOR NO KEY UPDATE",
        [sql.array(account_ids)],
    )


def lock_owners(line_ids: Iterable[int]) -> None:
    """Every account that has owned one of the lines: an option may run on across a transfer."""
    sql.execute(
        """SELECT FROM subscribers_account
           WHERE id = ANY(ARRAY(SELECT account_id FROM subscribers_ownership WHERE line_id = ANY(%s::bigint[])))
           ORDER BY id FOR NO KEY UPDATE""",
        [sql.array(line_ids)],
    )


def lock_line(line: Line) -> None:
    lock_owners([line.pk])
    [now] = sql.fetch_rows(Line, "WHERE id = %s", [line.pk])
    line.msisdn, line.until_date, line.spend_guard_exempt = now.msisdn, now.until_date, now.spend_guard_exempt


def terms_changed(line_ids: Iterable[int], since: datetime, *, numbers: Iterable[str] = ()) -> None:
    """Unbilled records of the lines are rated again from `since`, as are those of, and to, the numbers."""
    events.emit("subscribers.terms_changed", lines=list(line_ids), numbers=list(numbers), since=to_second(since))


def fees_changed(accounts: Q, day: date) -> None:
    accounts_fees_changed(set(Account.objects.filter(accounts).values_list("pk", flat=True)), day)


def accounts_fees_changed(account_ids: Collection[int], day: date) -> None:
    lock_accounts(account_ids)
    sql.execute(
        """UPDATE subscribers_account SET fees_changed_from = %(day)s
           WHERE id = ANY(%(accounts)s::bigint[]) AND coalesce(fees_changed_from > %(day)s, true)""",
        {"day": day, "accounts": sql.array(account_ids)},
    )


def fees_settled(account_ids: Iterable[int], until: date | None) -> None:
    """An invoice has taken the differences, all of them or those of the months before `until`."""
    sql.execute(
        """UPDATE subscribers_account
           SET fees_changed_from = CASE WHEN %(until)s::date IS NOT NULL
               THEN greatest(fees_changed_from, %(until)s::date) END
           WHERE id = ANY(%(accounts)s::bigint[]) AND fees_changed_from IS NOT NULL""",
        {"until": until, "accounts": sql.array(account_ids)},
    )


def line_fees_changed(line: Line, day: date) -> None:
    fees_changed(Q(ownerships__line=line), day)


def log(
    action: str, line: Line, at: datetime, details: Mapping[str, Any] | None = None, subject: Model | None = None
) -> None:
    audit.record(action, subject or line, details, account_id=line.account_on(local_date(at)).pk, line_id=line.pk)


def note_cancellation(line: Line, kind: str, day: date, now: datetime, action: str) -> None:
    """`day` is the first on which the change would have held."""
    log(action, line, now, {"start_date": day})
    events.emit("subscribers.change_cancelled", line=line.pk, kind=kind, day=day.isoformat(), at=to_second(now))
