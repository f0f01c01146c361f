"""Small pieces of HTML that both templates and admin columns use."""

from typing import Any

from django.utils.html import format_html
from django.utils.safestring import SafeString


def badge(text: object, tone: str = "") -> SafeString:
    """The tone is good, warn, bad, info, or empty for grey."""
    return format_html('<span class="ob-badge {}">{}</span>', tone, text)


def link(url: str, text: object) -> SafeString:
    return format_html('<a class="ob-link" href="{}">{}</a>', url, text)


def link_to(row: Any, text: object = None) -> str:
    """To the page of a model's row, or nothing if there is no row."""
    return link(row.get_absolute_url(), row if text is None else text) if row else ""
