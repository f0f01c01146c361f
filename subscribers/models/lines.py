"""A line, and the dated facts about it. Periods are half open, and an empty end is open."""

from datetime import date, datetime
from typing import Any

from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import RangeOperators
from django.db import models
from django.db.models import Exists, F, OuterRef, Q, Subquery
from django.db.models.functions import Cast, Coalesce
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from catalogue.models import PriceList
from core import sql
from core.msisdn import display_number
from core.periods import DAY, local_date
from core.sql import InstantRange, no_overlap
from subscribers.models.accounts import Account

_LATEST = "WHERE line_id = %s AND start_date <= %s ORDER BY start_date DESC LIMIT 1"


def on_day(day: date) -> Q:
    return Q(start_date__lte=day) & (Q(until_date=None) | Q(until_date__gt=day))


def at_instant(at: datetime) -> Q:
    return Q(start_at__lte=at) & (Q(until_at=None) | Q(until_at__gt=at))


class LineQuerySet(models.QuerySet["Line"]):
    def in_service(self, day: date) -> "LineQuerySet":
        return self.filter(on_day(day))

    def ever_of(self, account: Account | int) -> "LineQuerySet":
        return self.filter(pk__in=Ownership.objects.filter(account=account).values("line"))

    def as_of(self, at: datetime) -> Any:
        """Adds `account_id`, `account_number`, `account_name`, `tariff` and `state`, as they are at that instant."""
        day = local_date(at)

        def latest(model: type[Ownership] | type[TariffChoice], field: str) -> Coalesce:
            rows = model.objects.filter(line=OuterRef("pk")).values(field)
            begun = rows.filter(start_date__lte=day).order_by("-start_date")
            return Coalesce(Subquery(begun[:1]), Subquery(rows.order_by("start_date")[:1]))

        suspended = Exists(Suspension.objects.filter(at_instant(at), line=OuterRef("pk")))
        return self.annotate(
            account_id=latest(Ownership, "account_id"),
            account_number=latest(Ownership, "account__number"),
            account_name=latest(Ownership, "account__name"),
            tariff=latest(TariffChoice, "tariff"),
            state=models.Case(
                models.When(
                    Q(until_date__lte=day) | Q(until_date=F("start_date")), then=models.Value(Line.State.ENDED.value)
                ),
                models.When(suspended, then=models.Value(Line.State.SUSPENDED.value)),
                default=models.Value(Line.State.ACTIVE.value),
            ),
        )


class Line(models.Model):
    """A line is not its number: its number, SIM, owner and tariff are dated rows of their own."""

    class State(models.TextChoices):
        ACTIVE = "active", _("active")
        SUSPENDED = "suspended", _("suspended")
        ENDED = "ended", _("ended")

    price_list = models.ForeignKey(PriceList, models.PROTECT, related_name="lines", verbose_name=_("price list"))
    # Its latest number, for showing. Records are matched through NumberAssignment.
    msisdn = models.CharField(_("number"), max_length=15, db_index=True)
    start_date = models.DateField(_("first day"))
    until_date = models.DateField(_("out of service from"), null=True, blank=True)
    billed_from = models.DateField(_("fees billed from"))
    # Earlier usage is history: it is rated, and never billed. Empty: from `billed_from`.
    usage_billed_from = models.DateField(_("usage billed from"), null=True, blank=True)
    spend_guard_exempt = models.BooleanField(_("exempt from the spend guard"), default=False)
    # The partner that sold it.
    dealer_id = models.BigIntegerField(_("dealer"), null=True, blank=True)

    objects = LineQuerySet.as_manager()

    class Meta:
        verbose_name = _("line")
        verbose_name_plural = _("lines")
        constraints = [models.CheckConstraint(condition=Q(until_date__gte=F("start_date")), name="line_ends_later")]

    def __str__(self) -> str:
        return display_number(self.msisdn)

    def get_absolute_url(self) -> str:
        return reverse("care:line", args=[self.pk])

    @property
    def last_date(self) -> date | None:
        return self.until_date - DAY if self.until_date else None

    @property
    def was_called_off(self) -> bool:
        """Its sale was cancelled before its first day."""
        return self.until_date == self.start_date

    def in_service(self, day: date) -> bool:
        return self.start_date <= day < (self.until_date or date.max)

    def account_on(self, day: date) -> Account:
        """Before the line's start that is its first owner, and after its end the last."""
        owner = f"WHERE id = (SELECT account_id FROM subscribers_ownership {_LATEST})"
        return sql.fetch_rows(Account, owner, [self.pk, max(day, self.start_date)])[0]

    def handover_after(self, day: date) -> date | None:
        """The next owner's first day, if there is a next owner."""
        later = self.ownerships.filter(start_date__gt=max(day, self.start_date)).order_by("start_date")
        return later.values_list("start_date", flat=True).first()

    def tariff_on(self, day: date) -> str:
        return sql.fetch_rows(TariffChoice, _LATEST, [self.pk, max(day, self.start_date)])[0].tariff


class Days(models.Model):
    start_date = models.DateField(_("from"))
    until_date = models.DateField(_("until"), null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def last_date(self) -> date | None:
        return self.until_date - DAY if self.until_date else None


class Instants(models.Model):
    start_at = models.DateTimeField(_("from"))
    until_at = models.DateTimeField(_("until"), null=True, blank=True)

    class Meta:
        abstract = True


class NumberAssignment(Instants):
    line = models.ForeignKey(Line, models.PROTECT, related_name="numbers")
    msisdn = models.CharField(_("number"), max_length=15, db_index=True)
    ported_in = models.BooleanField(_("ported in"), default=False)

    class Meta:
        verbose_name = _("number")
        verbose_name_plural = _("numbers")
        constraints = [
            # Compared as a number, since this kind of index takes a text three times as long.
            ExclusionConstraint(
                name="one_line_a_number",
                expressions=[
                    (Cast("msisdn", models.BigIntegerField()), RangeOperators.EQUAL),
                    (InstantRange("start_at", "until_at"), RangeOperators.OVERLAPS),
                ],
            )
        ]

    def __str__(self) -> str:
        return display_number(self.msisdn)


class SimCard(Instants):
    line = models.ForeignKey(Line, models.PROTECT, related_name="sims")
    imsi = models.CharField("IMSI", max_length=15, null=True, blank=True, db_index=True)
    iccid = models.CharField("ICCID", max_length=22, null=True, blank=True, db_index=True)

    class Meta:
        verbose_name = _("SIM card")
        verbose_name_plural = _("SIM cards")
        constraints = [
            no_overlap("one_line_an_imsi", "imsi", instants=True),
            no_overlap("one_line_an_iccid", "iccid", instants=True),
        ]

    def __str__(self) -> str:
        return self.iccid or self.imsi or ""


class Ownership(Days):
    """Owners change on the first of a month, so a line's month belongs to one account. The last row stays open."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="ownerships")
    account = models.ForeignKey(Account, models.PROTECT, related_name="ownerships", verbose_name=_("account"))

    class Meta:
        verbose_name = _("owner")
        verbose_name_plural = _("owners")
        constraints = [no_overlap("one_owner_a_line", "line")]

    def __str__(self) -> str:
        return str(self.account)


class TariffChoice(models.Model):
    """Holds until the next one starts."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="tariff_choices", db_index=False)
    tariff = models.CharField(_("tariff"), max_length=80)
    start_date = models.DateField(_("from"))
    # Of two changes for one month, the one ordered later holds. Empty for the line's first tariff.
    ordered_at = models.DateTimeField(_("ordered"), null=True)

    class Meta:
        verbose_name = _("tariff")
        verbose_name_plural = _("tariffs")
        constraints = [models.UniqueConstraint(fields=["line", "start_date"], name="one_tariff_a_day")]

    def __str__(self) -> str:
        return self.tariff


class Contract(Days):
    """Runs for its term. On a day that no contract covers, the line is on open terms."""

    class DevicePayment(models.TextChoices):
        DESK = "desk", _("at the desk")
        INVOICE = "invoice", _("on the next invoice")
        INSTALMENTS = "instalments", _("in instalments")
        ELSEWHERE = "elsewhere", _("paid elsewhere")

    line = models.ForeignKey(Line, models.PROTECT, related_name="contracts")
    kind = models.CharField(_("contract"), max_length=80)
    device = models.CharField(_("device"), max_length=200, blank=True)
    device_price = models.DecimalField(_("device price"), max_digits=10, decimal_places=2, null=True, blank=True)
    device_subsidy = models.DecimalField(_("device subsidy"), max_digits=10, decimal_places=2, null=True, blank=True)
    imei = models.CharField("IMEI", max_length=15, blank=True, default="", db_default="")
    device_payment = models.CharField(
        _("device paid"), max_length=12, choices=DevicePayment, default=DevicePayment.ELSEWHERE, db_default="elsewhere"
    )
    # What charges the device, unless it was paid elsewhere.
    device_order = models.ForeignKey("Order", models.PROTECT, null=True, blank=True, related_name="+", db_index=False)
    # The partner that signed it.
    dealer_id = models.BigIntegerField(_("dealer"), null=True, blank=True)

    class Meta:
        verbose_name = _("contract")
        verbose_name_plural = _("contracts")
        constraints = [no_overlap("one_contract_a_line", "line")]
        indexes = [
            models.Index(fields=["imei"], condition=~Q(imei=""), name="contracts_by_imei"),
            models.Index(fields=["dealer_id"], condition=Q(dealer_id__isnull=False), name="contracts_by_dealer"),
        ]

    def __str__(self) -> str:
        return self.kind


class Suspension(Instants):
    """A suspended line is still in service. Only a suspension that the subscriber asked for stops the fee."""

    class Reason(models.TextChoices):
        REQUESTED = "requested", _("at the subscriber's request")
        SPEND = "spend", _("spend limit")
        DEBT = "debt", _("debt")
        LOST = "lost", _("lost or stolen")

    line = models.ForeignKey(Line, models.PROTECT, related_name="suspensions", verbose_name=_("line"))
    reason = models.CharField(_("reason"), max_length=10, choices=Reason)

    class Meta:
        verbose_name = _("suspension")
        verbose_name_plural = _("suspensions")
        constraints = [no_overlap("one_suspension_a_reason", "line", "reason", instants=True)]

    def __str__(self) -> str:
        return str(self.get_reason_display())


class FacilitySetting(models.Model):
    """A free service, forwarding or bar that was switched. Without a row, the price list's default applies."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="facility_settings", db_index=False)
    code = models.CharField(_("service"), max_length=80)
    on = models.BooleanField(_("on"))
    target = models.CharField(_("forwarded to"), max_length=15, blank=True)
    # A forwarding lapses when the line changes hands.
    until_date = models.DateField(_("until"), null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["line", "code"], name="one_setting_a_facility")]

    def __str__(self) -> str:
        return self.code


class FavouriteNumber(Instants):
    line = models.ForeignKey(Line, models.PROTECT, related_name="favourites")
    number = models.CharField(_("number"), max_length=15)

    class Meta:
        verbose_name = _("favourite number")
        verbose_name_plural = _("favourite numbers")
        constraints = [no_overlap("one_favourite_once", "line", "number", instants=True)]

    def __str__(self) -> str:
        return display_number(self.number)


class PoolShare(Days):
    """The part of a shared data pool that is set aside for one member, by whole months. 0 leaves the member out."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="shares")
    megabytes = models.PositiveIntegerField(_("share in MB"))

    class Meta:
        verbose_name = _("share of the pool")
        verbose_name_plural = _("shares of the pool")
        constraints = [no_overlap("one_share_a_line", "line")]

    def __str__(self) -> str:
        return f"{self.megabytes} MB"


class PortedOutNumber(Instants):
    """A number that another operator serves, although it may lie in our range."""

    msisdn = models.CharField(_("number"), max_length=15, db_index=True)
    operator = models.CharField(_("operator"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("ported-out number")
        verbose_name_plural = _("ported-out numbers")
        constraints = [no_overlap("ported_out_once", "msisdn", instants=True)]

    def __str__(self) -> str:
        return display_number(self.msisdn)
