from django.contrib import admin
from django.urls import include, path

from obracun.conventions import app_modules

admin.autodiscover()

urlpatterns = [
    *(path("", include(module)) for module in app_modules("urls")),
    path("", admin.site.urls),
]
