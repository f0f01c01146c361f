import os
from typing import Any

from django.apps import AppConfig
from django.contrib import admin
from django.contrib.admin.apps import SimpleAdminConfig
from django.contrib.admin.checks import check_admin_app, check_dependencies
from django.core import checks


class ObracunConfig(AppConfig):
    name = "obracun"
    verbose_name = "Obračun"
    default = True

    def ready(self) -> None:
        # Celery's default application reads this when a task is first sent, so other commands never import Celery.
        os.environ["CELERY_CONFIG_MODULE"] = "obracun.celery_settings"


class StaffSiteConfig(SimpleAdminConfig):
    """The admin, with the apps' admin modules loaded by the URLs and not at start-up: commands do not need them."""

    default = False
    default_site = "obracun.staff.site.StaffSite"

    def ready(self) -> None:
        checks.register(check_dependencies, checks.Tags.admin)
        checks.register(check_registered_models, checks.Tags.admin)


def check_registered_models(app_configs: Any, **kwargs: Any) -> Any:
    admin.autodiscover()
    return check_admin_app(app_configs, **kwargs)
