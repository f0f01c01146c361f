"""Imported files, their rejected rows, the layouts of sources, and uploads."""

from django.db import models
from django.db.models.functions import Left, Now
from django.urls import reverse
from django.utils.translation import gettext_lazy as _


class ImportedFile(models.Model):
    """One import of one file or batch. Once finished, stored + duplicates + rejected = supplied."""

    kind = models.CharField(_("kind"), max_length=30)
    name = models.TextField(_("file"))
    source = models.CharField(_("source"), max_length=100, default="default")
    digest = models.CharField("SHA-256", max_length=64, db_index=True, blank=True)
    actor = models.CharField(_("who"), max_length=200)
    started_at = models.DateTimeField(_("started"), db_default=Now())
    finished_at = models.DateTimeField(_("finished"), null=True)
    supplied = models.BigIntegerField(_("rows supplied"), default=0)
    stored = models.BigIntegerField(_("stored"), default=0)
    duplicates = models.BigIntegerField(_("duplicates"), default=0)
    rejected = models.BigIntegerField(_("rejected"), default=0)
    # Of the stored rows, those that wait for something: a price, a line, a matching reference.
    held = models.BigIntegerField(_("held"), default=0)
    # Sentences for whoever imported it: warnings, and the first reasons for holding rows.
    remarks = models.JSONField(_("remarks"), default=list)
    # For rejected rows that were tried again: the import that they came with.
    retry_of = models.ForeignKey("self", models.CASCADE, null=True, related_name="+")
    withdrawn_at = models.DateTimeField(_("withdrawn"), null=True)
    withdrawn_by = models.CharField(max_length=200, default="", db_default="")
    withdrawal_reason = models.TextField(default="", db_default="")

    class Meta:
        verbose_name = _("imported file")
        verbose_name_plural = _("imported files")
        indexes = [
            models.Index(fields=["id"], condition=models.Q(withdrawn_at__isnull=False), name="withdrawn_files"),
            # For `intake.days`. A file's name may be longer than an index can take.
            models.Index(Left("name", 10), "source", condition=models.Q(digest=""), name="receipts_of_days"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("intake:file", args=[self.pk])


def withdrawn_files() -> list[int]:
    return list(ImportedFile.objects.filter(withdrawn_at__isnull=False).values_list("pk", flat=True))


class Dismissal(models.Model):
    """A person's decision that some held records or rejected rows need wait no longer. It can be undone."""

    kind = models.CharField(_("kind"), max_length=30)
    # Empty for held records of any cause.
    cause = models.CharField(_("cause"), max_length=60)
    of_held = models.BooleanField(default=False)
    count = models.BigIntegerField(default=0)
    reason = models.TextField(_("reason"))
    actor = models.CharField(_("who"), max_length=200)
    at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.reason


class RejectedRow(models.Model):
    file = models.ForeignKey(ImportedFile, models.CASCADE, related_name="rejections", verbose_name=_("file"))
    row = models.BigIntegerField(_("row"))
    code = models.CharField(_("cause"), max_length=60)
    reason = models.TextField(_("reason"))
    # The cells as CSV, in the order of the kind's columns; or the raw line, where it could not be split.
    text = models.TextField(_("text"))
    # Set when the row was mended, dismissed, or read again in a repeat of its file.
    resolved_at = models.DateTimeField(_("resolved"), null=True)
    dismissal = models.ForeignKey(Dismissal, models.PROTECT, null=True, related_name="rows")

    class Meta:
        verbose_name = _("rejected row")
        verbose_name_plural = _("rejected rows")

    def __str__(self) -> str:
        return f"{self.row}: {self.reason}"


class ColumnMapping(models.Model):
    """How one source lays out one kind of file."""

    kind = models.CharField(_("kind"), max_length=30)
    source = models.CharField(_("source"), max_length=100)
    # By our column: the source's title for it.
    titles = models.JSONField(default=dict)
    # By our column: the source's codes, each with ours.
    codes = models.JSONField(default=dict)
    # By our column: the value that it has in every row.
    constants = models.JSONField(default=dict)

    class Meta:
        verbose_name = _("column mapping")
        verbose_name_plural = _("column mappings")
        default_permissions = ("view", "change")
        constraints = [models.UniqueConstraint(fields=["kind", "source"], name="one_mapping_a_source")]

    def __str__(self) -> str:
        return f"{self.source} ({self.kind})"


class Upload(models.Model):
    """A file from the browser, on its way from the preview to a worker. Its content is in the default storage."""

    class State(models.TextChoices):
        PREVIEW = "preview", _("waiting to be confirmed")
        QUEUED = "queued", _("being imported")
        DONE = "done", _("imported")
        REFUSED = "refused", _("refused")

    kind = models.CharField(max_length=30)
    source = models.CharField(max_length=100)
    name = models.TextField()
    stored_name = models.CharField(max_length=500)
    size = models.BigIntegerField()
    actor = models.CharField(max_length=200)
    language = models.CharField(max_length=10)
    created_at = models.DateTimeField(db_default=Now())
    state = models.CharField(max_length=10, choices=State, default=State.PREVIEW)
    preview = models.JSONField(default=dict)
    refusal = models.TextField(default="")
    attempts = models.PositiveSmallIntegerField(default=0)
    receipt = models.ForeignKey(ImportedFile, models.CASCADE, null=True, related_name="+")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name
