"""Pages and API routes, timed against a line's page."""

from collections.abc import Iterable
from functools import cache
from statistics import median
from typing import Any

from benchmarks import workload
from benchmarks.bench import show, timed


@cache
def client() -> Any:
    """An administrator who also has a partner's key."""
    from django.contrib.auth.models import User
    from django.test import Client

    from partners.keys import create_partner
    from partners.models import Scope

    key = create_partner("Benchmark", Scope.values, sees_all=True)[1]
    logged_in = Client(headers={"Host": "localhost", "Authorization": f"Bearer {key}"})
    logged_in.force_login(User.objects.create_superuser("b"), "django.contrib.auth.backends.ModelBackend")
    return logged_in


def page_seconds(address: str) -> float:
    """Nothing comes from the cache, so it is what the first person to ask waits."""
    from django.core.cache import cache as kept

    def ask() -> None:
        kept.clear()
        if (status := client().get(address, follow=True).status_code) != 200:
            raise SystemExit(f"{address} answers {status}.")

    first = timed(ask)
    return first if first > 3 else median((first, timed(ask), timed(ask)))


def show_pages(addresses: Iterable[str]) -> None:
    from subscribers.models import Line

    line_page = Line.objects.get(msisdn=workload.number(7)).get_absolute_url()
    page_seconds(line_page)  # the first request of a process loads the whole site
    for address in addresses:  # the measure is taken anew each time, since the machine's speed drifts
        show(address, page_seconds(address), page_seconds(line_page), "a line's page")
