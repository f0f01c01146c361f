"""A key is access. Whoever hands it out must have that access as a member of staff."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit
from core.errors import Refused
from partners.models import Partner, Scope
from subscribers.models import Account

ACCOUNT_GIVEN, ACCOUNT_TAKEN = gettext_noop("Account given to a partner"), gettext_noop("Account taken from a partner")
OPEN_ALL_ACCOUNTS = "partners.open_all_accounts"
# What staff need in order to do, on the pages, what the scope allows.
PERMISSIONS: dict[str, tuple[str, ...]] = {
    Scope.CATALOGUE: ("catalogue.view_pricelistversion",),
    Scope.SALES: tuple(f"subscribers.{verb}_{what}" for verb in ("add", "change") for what in ("account", "line")),
    Scope.SERVICE: (
        *("subscribers.view_account", "subscribers.view_line", "usage.view_record"),
        *("billing.view_invoice", "billing.view_creditnote", "billing.view_payment"),
    ),
    Scope.COMPLAINTS: ("care.view_complaint", "care.add_complaint"),
    Scope.WEBHOOKS: ("subscribers.view_line", "billing.view_invoice", "billing.view_payment", "care.view_complaint"),
    Scope.PAYMENTS: ("billing.add_payment",),
    Scope.USAGE: ("intake.add_importedfile",),
    Scope.SESSIONS: ("intake.add_importedfile",),
}


def scopes_of(user: Any) -> list[str]:
    return [scope for scope in Scope.values if user.has_perms(PERMISSIONS[scope])]


def require_may_grant(user: Any, scopes: Iterable[str], *, sees_all: bool, field: str = "") -> None:
    if sees_all and not user.has_perm(OPEN_ALL_ACCOUNTS):
        raise Refused("not-yours", _("Your role may not open every account to a partner."), field)
    if lacking := sorted(set(scopes) - set(scopes_of(user))):
        message = _("You cannot grant what your own role may not do: %(scopes)s.")
        raise Refused("not-yours", message % {"scopes": "; ".join(str(Scope(each).label) for each in lacking)}, field)


def log_accounts(partner: Partner, given: Iterable[Account], taken: Iterable[Account]) -> None:
    for action, accounts in ((ACCOUNT_GIVEN, given), (ACCOUNT_TAKEN, taken)):
        audit.record_many(action, [(account, {"partner": partner}, account.pk, None) for account in accounts])
