from functools import cached_property
from typing import TYPE_CHECKING

from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from catalogue.schema import PriceListDocument


class PriceList(models.Model):
    """One operator's or brand's prices, through all their versions."""

    code = models.SlugField(_("code"), max_length=80, unique=True)
    name = models.CharField(_("name"), max_length=200)
    # For a line that names no price list.
    is_default = models.BooleanField(_("default"), default=False)

    class Meta:
        verbose_name = _("price list")
        verbose_name_plural = _("price lists")
        ordering = ("id",)
        constraints = [
            models.UniqueConstraint(fields=["is_default"], condition=Q(is_default=True), name="one_default_price_list")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("catalogue:in-force", args=[self.code])


class PriceListVersion(models.Model):
    """A whole price list as one document. A trigger keeps a published one from changing.

    It is in force from its date until the next version's; of two for one date, the one published later holds.
    """

    price_list = models.ForeignKey(PriceList, models.PROTECT, related_name="versions", verbose_name=_("price list"))
    number = models.PositiveIntegerField(_("version"))
    content = models.JSONField()
    start_date = models.DateField(_("in force from"))
    # Contracts whose term is running keep the fee they had until it ends.
    keeps_running_fees = models.BooleanField(_("running contracts keep their fee"), default=False)
    note = models.TextField(_("note"), blank=True)
    # Counts the saves of a draft, so that two editors cannot overwrite each other unawares.
    revision = models.PositiveIntegerField(default=1)
    created_at = models.DateTimeField(_("created"), db_default=Now())
    edited_by = models.CharField(_("last edited by"), max_length=200)
    published_at = models.DateTimeField(_("published"), null=True)

    class Meta:
        verbose_name = _("price-list version")
        verbose_name_plural = _("price-list versions")
        permissions = [("publish_pricelistversion", "Can publish a price-list version")]
        constraints = [models.UniqueConstraint(fields=["price_list", "number"], name="one_version_a_number")]

    def __str__(self) -> str:
        return f"{self.price_list} v{self.number}"

    def get_absolute_url(self) -> str:
        return reverse("catalogue:version", args=[self.price_list.code, self.number])

    @property
    def is_draft(self) -> bool:
        return self.published_at is None

    @cached_property
    def document(self) -> "PriceListDocument":
        from catalogue.schema import PriceListDocument  # pydantic is slow to import

        return PriceListDocument.model_validate(self.content)
