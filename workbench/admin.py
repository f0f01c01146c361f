from django.contrib import admin

from core.staff import SettingsAdmin
from workbench.models import PublishingRules

admin.site.register(PublishingRules, SettingsAdmin)
