"""Stored usage. Amounts are whole millionths of a KM without VAT: `core.money.from_micros` turns them into KM."""

from collections.abc import Iterable
from dataclasses import fields
from datetime import date
from decimal import Decimal
from urllib.parse import quote, unquote

from django.contrib.postgres.indexes import BrinIndex, OpClass
from django.db import models
from django.db.models import Func, Q
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _

from core.fields import JSONTextField
from core.models import Singleton
from core.money import from_micros
from core.periods import midnight, next_month, to_second
from intake.models import Dismissal, ImportedFile, withdrawn_files
from subscribers.models import Account, Line
from usage.engine.values import HELD, Charge, Usage, draws_from_text

# An index of all lines' rows is on an expression that only the reports spell. PostgreSQL's statistics lag behind today,
# so an index on the bare column would seem to cost nothing, and a question about one line would read the whole day.
DAY_OF_ALL = Func("day", template="(%(expressions)s + 0)", output_field=models.DateField())


class FolioQuerySet(models.QuerySet["Folio"]):
    def to_bill(self) -> "FolioQuerySet":
        return self.filter(billed_month=None, from_balance=False, history=False)


class Folio(models.Model):
    """The running sums of one line's rated records of one month, until an invoice closes it.

    A record that comes later opens a new folio for that month. So billing never touches a record. A closed folio
    without totals returns the allowance that the billed records of a withdrawn import had used.
    """

    line = models.ForeignKey(Line, models.DO_NOTHING, related_name="folios", db_index=False, db_constraint=False)
    account = models.ForeignKey(Account, models.DO_NOTHING, related_name="folios", db_constraint=False, db_index=False)
    month = models.DateField()
    # What its records drew, by allowance key.
    used = JSONTextField(default=dict)
    # By `usage.explaining.item_groups.Group`: [records, billed quantity, net, the surcharge in that net].
    totals = JSONTextField(default=dict)
    net = models.BigIntegerField(default=0)
    # No record of it starts later than this, in seconds since 1970.
    last_second = models.BigIntegerField(default=0)
    # Paid from a prepaid balance: final at once, and on no invoice.
    from_balance = models.BooleanField(default=False)
    # The month of the invoice that took it.
    billed_month = models.DateField(null=True)
    # From before the line's `usage_billed_from`: priced for averages and advice, and never billed or paid.
    history = models.BooleanField(default=False, db_default=False)

    objects = FolioQuerySet.as_manager()

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["line", "month"]), models.Index(fields=["account", "billed_month"])]
        constraints = [
            models.UniqueConstraint(
                fields=["line", "month", "from_balance", "history"],
                condition=Q(billed_month=None),
                name="one_open_folio",
            )
        ]

    def __str__(self) -> str:
        return f"{self.line_id}/{self.month:%Y-%m}"


class RecordQuerySet(models.QuerySet["Record"]):
    """The indexes serve a line with a period, a file, `held()`, and the sums of `all_roaming()` in a period."""

    def held(self) -> "RecordQuerySet":
        return self.filter(folio=None, dismissal=None)

    def all_roaming(self) -> "RecordQuerySet":
        """Of all lines. Only this wording reaches their index, which is no way to find one line's: see DAY_OF_ALL."""
        return self.alias(indexed_place=Lower("place")).filter(indexed_place__in=("region", "abroad"))

    def standing(self) -> "RecordQuerySet":
        """Without the records of withdrawn imports, which stay only where they were billed or paid."""
        return self.exclude(file__in=withdrawn_files())

    def rated(self) -> "RecordQuerySet":
        return self.filter(folio__isnull=False)

    def in_month(self, month: date) -> "RecordQuerySet":
        return self.filter(started_at__gte=midnight(month), started_at__lt=midnight(next_month(month)))

    def in_order(self) -> "RecordQuerySet":
        return self.order_by("started_at", "record_id", "source")

    def of_folios(self, folios: Iterable[Folio]) -> "RecordQuerySet":
        listed = list(folios)
        if not listed:
            return self.none()
        months = [folio.month for folio in listed]
        return self.filter(
            line__in={folio.line_id for folio in listed},
            folio__in=listed,
            started_at__gte=midnight(min(months)),
            started_at__lt=midnight(next_month(max(months))),
        )

    def referred_to(self, references: Iterable[str]) -> "RecordQuerySet":
        wanted = Q(record_id__in=[])
        for source, _slash, record_id in (reference.partition("/") for reference in references):
            wanted |= Q(source=unquote(source), record_id=record_id)
        return self.filter(wanted)


class Record(models.Model):
    """One event with its charge, in a table partitioned by month. Only `usage.posting` writes it."""

    class Service(models.TextChoices):
        VOICE = "voice", _("call")
        SMS = "sms", _("SMS")
        MMS = "mms", _("MMS")
        DATA = "data", _("data")
        ATTACH = "attach", _("network attach")

    class Direction(models.TextChoices):
        OUT = "out", _("outgoing")
        IN = "in", _("incoming")
        FORWARDED = "forwarded", _("forwarded")

    class Place(models.TextChoices):
        HOME = "home", _("at home")
        REGION = "region", _("Western Balkans")
        ABROAD = "abroad", _("abroad")

    pk = models.CompositePrimaryKey("source", "record_id")
    source = models.TextField(_("source"))
    record_id = models.TextField(_("record id"))
    # The line's number at the time; "imsi:…" while a roaming partner's record matches no SIM.
    msisdn = models.TextField(_("number"))
    started_at = models.DateTimeField(_("start"))
    service = models.TextField(_("service"), choices=Service)
    direction = models.TextField(_("direction"), choices=Direction)
    other_party = models.TextField(_("other party"))
    quantity = models.BigIntegerField(_("quantity"))
    visited = models.TextField(_("visited network"))
    charging_id = models.TextField(_("charging id"))
    app = models.TextField(_("app"))
    file = models.ForeignKey(ImportedFile, models.DO_NOTHING, related_name="+", verbose_name=_("file"))

    # For a part of a long call: the seconds that its other parts have been charged for.
    earlier = models.BigIntegerField(default=0)
    # Set where a person has decided that a held record is not to be rated.
    dismissal = models.ForeignKey(Dismissal, models.DO_NOTHING, null=True, related_name="+")

    line = models.ForeignKey(Line, models.DO_NOTHING, null=True, related_name="records", verbose_name=_("line"))
    # Empty while it is held.
    folio = models.ForeignKey(Folio, models.DO_NOTHING, null=True, related_name="+")
    place = models.TextField(_("place"), choices=Place)
    version_id = models.BigIntegerField(null=True)
    tariff = models.TextField(_("tariff"))
    # The rest is `usage.engine.values.Charge`.
    rule = models.TextField()
    billed = models.BigIntegerField(_("billed"))
    covered = models.BigIntegerField(_("covered"))
    blocked = models.BigIntegerField(_("should have been blocked"))
    surcharged = models.BigIntegerField()
    net = models.BigIntegerField(_("net"))
    surcharge = models.BigIntegerField(_("surcharge"))
    draws = models.TextField()
    marks = models.TextField()

    objects = RecordQuerySet.as_manager()

    class Meta:
        managed = False
        verbose_name = _("usage record")
        verbose_name_plural = _("usage records")

    def __str__(self) -> str:
        return self.record_id

    def as_usage(self) -> Usage:
        stored = {name: getattr(self, name) for name in Usage._fields if name not in ("second", "file")}
        return Usage(second=to_second(self.started_at), file=self.file_id, **stored)

    def as_charge(self) -> Charge:
        charge = Charge(**{each.name: getattr(self, each.name) for each in fields(Charge)})
        charge.draws = draws_from_text(self.draws)
        return charge

    @property
    def reference(self) -> str:
        """Names it in a form or an address: see `RecordQuerySet.referred_to`."""
        return f"{quote(self.source, safe='')}/{self.record_id}"

    @property
    def is_held(self) -> bool:
        return self.folio_id is None

    @property
    def status(self) -> str:
        return "dismissed" if self.dismissal_id else HELD if self.is_held else "rated"

    @property
    def group(self) -> str:
        return self.rule.partition(":")[0]

    @property
    def net_km(self) -> Decimal:
        return from_micros(self.net)

    @property
    def surcharge_km(self) -> Decimal:
        return from_micros(self.surcharge)


class RecordKey(models.Model):
    """Makes a record's id unique over all months, which an index on the partitioned table cannot."""

    # The id comes first, since it is what tells two keys apart.
    pk = models.CompositePrimaryKey("record_id", "source")
    source = models.TextField(db_collation="C")
    record_id = models.TextField(db_collation="C")
    # Of the content, to tell a repeat from a conflict.
    digest = models.BigIntegerField()
    # Its start, so that the key goes when its month does.
    second = models.BigIntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.source}/{self.record_id}"


class ChargingId(models.Model):
    """A source's report of one of a line's network events. Another source's, within 48 hours of it, is a repeat."""

    pk = models.CompositePrimaryKey("line_id", "charging_id", "service", "second", "source")
    line_id = models.BigIntegerField()
    charging_id = models.TextField(db_collation="C")
    source = models.TextField()
    second = models.BigIntegerField()
    service = models.TextField(default="")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.charging_id


class DailyTotal(models.Model):
    """One line's day, held records included. Quantities are real ones, counted as fair use counts them.

    That leaves out forwarded calls, received messages, and calls received at home. "Other" is home and abroad.
    """

    pk = models.CompositePrimaryKey("line_id", "day")
    line = models.ForeignKey(Line, models.DO_NOTHING, related_name="days", db_index=False, db_constraint=False)
    day = models.DateField()
    home_records = models.IntegerField(default=0)
    region_records = models.IntegerField(default=0)
    abroad_records = models.IntegerField(default=0)
    region_seconds = models.BigIntegerField(default=0)
    other_seconds = models.BigIntegerField(default=0)
    region_messages = models.BigIntegerField(default=0)
    other_messages = models.BigIntegerField(default=0)
    region_bytes = models.BigIntegerField(default=0)
    other_bytes = models.BigIntegerField(default=0)
    # The part of `other_bytes` that was used abroad.
    abroad_bytes = models.BigIntegerField(default=0)
    net = models.BigIntegerField(default=0)
    roaming_data_net = models.BigIntegerField(default=0)
    # Those of its records that only say that the SIM was switched on.
    attach_records = models.IntegerField(default=0, db_default=0)

    class Meta:
        default_permissions = ()
        # Days are stored about in their order, so this passes over earlier months at almost no cost to an import.
        indexes = [BrinIndex(OpClass(DAY_OF_ALL, "date_minmax_multi_ops"), autosummarize=True, name="totals_by_day")]

    def __str__(self) -> str:
        return f"{self.line_id}/{self.day}"


class ImportedDay(models.Model):
    """A day of which an import has stored records."""

    pk = models.CompositePrimaryKey("day", "file_id")
    day = models.DateField()
    file = models.ForeignKey(ImportedFile, models.DO_NOTHING, related_name="+", db_index=False, db_constraint=False)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.file_id}/{self.day}"


class Parcel(models.Model):
    """Rows of an import that wait for a worker. It is here, not in the broker, so that losing that loses nothing."""

    file = models.ForeignKey(ImportedFile, models.CASCADE, related_name="parcels")
    rows = models.BinaryField()
    # Set when posting it has failed, so that it holds up no other.
    retry_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.file_id}/{self.pk}"


class TapSequence(models.Model):
    """A TAP file that was received. Partners number their files, so a gap means that one is missing."""

    sender = models.CharField(_("sender"), max_length=20)
    recipient = models.CharField(_("recipient"), max_length=20)
    sequence = models.PositiveIntegerField(_("sequence number"))
    file = models.ForeignKey(ImportedFile, models.CASCADE, related_name="+", verbose_name=_("file"))

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["sender", "recipient", "sequence"])]

    def __str__(self) -> str:
        return f"{self.sender}/{self.sequence}"


class Batch(models.Model):
    """Records whose sender wants to be told what became of each."""

    file = models.OneToOneField(ImportedFile, models.CASCADE, primary_key=True, related_name="+")
    # Each row's record id, and once it is posted a letter for each: see `usage.importing.parcels.OUTCOMES`.
    record_ids = models.JSONField()
    outcomes = models.TextField(default="")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)


class Retention(Singleton):
    # Earlier months have been dropped.
    kept_from = models.DateField(null=True)

    class Meta:
        default_permissions = ()
