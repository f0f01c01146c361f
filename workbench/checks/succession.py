"""A draft against the versions that are already published."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext as _

from catalogue.models import PriceListVersion
from catalogue.versions import version_on
from catalogue.wording import day
from workbench.checks.findings import Finding, error, warning
from workbench.places import Place, place_of


def check(draft: PriceListVersion, start_date: date) -> Iterator[Finding]:
    published = draft.price_list.versions.exclude(published_at=None).defer("content").order_by("start_date", "number")
    for other in published:
        values = {"number": other.number, "day": day(other.start_date)}
        if other.start_date == start_date:
            message = _("Version %(number)d also starts on %(day)s. Publish for another day, or in its place.")
            yield warning("same-day", Place(), message % values)
        elif other.start_date > start_date:
            message = _("Version %(number)d takes over on %(day)s, and does not have this draft's changes.")
            yield warning("later-version", Place(), message % values)
        elif other.published_at and other.published_at > draft.created_at:
            message = _(
                "Version %(number)d was published after this draft was started. The draft may undo its changes."
            )
            yield warning("stale-draft", Place(), message % values)
    if before := version_on(draft.price_list, start_date):
        for name in ("tariffs", "options", "contracts"):
            kept = {item.code for item in getattr(draft.document, name)}
            for item in getattr(before.document, name):
                if item.code not in kept:
                    message = _("“%(name)s” is gone, but subscribers may have it. Take it off sale instead.")
                    yield error("removed-product", place_of(name), message % {"name": item.name})
