from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from catalogue.views import EDIT, VersionPage


class DraftPage(VersionPage):
    """A tab that only a draft has. Somebody may publish the draft while the page is open."""

    permission = EDIT

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.user.has_perm(EDIT) and not self.version.is_draft:
            messages.error(request, _("This version is published, and does not change. Start a new draft."))
            return redirect(self.version)
        return super().dispatch(request, *args, **kwargs)
