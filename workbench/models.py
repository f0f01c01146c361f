from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.models import Singleton


class PublishingRules(Singleton):
    notice_days = models.PositiveSmallIntegerField(
        _("days of notice before a price rise"),
        default=30,
        validators=[MaxValueValidator(366)],
        help_text=_("Publishing a rise for an earlier day has to be confirmed."),
    )

    class Meta:
        verbose_name = verbose_name_plural = _("publishing rules")
        default_permissions = ("view", "change")
