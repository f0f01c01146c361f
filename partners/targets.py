"""Keeps webhooks from being aimed at the operator's own network."""

import ipaddress
import socket
from contextlib import suppress

import httpx
from django.conf import settings
from django.utils.translation import gettext as _

from core.errors import Refused

# These wrap an IPv4 address, which may be a private one.
WRAPPERS = [ipaddress.ip_network(each) for each in ("64:ff9b::/96", "64:ff9b:1::/48", "2002::/16", "::/96")]


def check_url(text: str) -> httpx.URL:
    """What can be told without looking the name up."""
    try:
        url = httpx.URL(text)
        host = url.raw_host.decode().rstrip(".")
    except (httpx.InvalidURL, UnicodeError):
        host = ""
    if not host or url.scheme not in ("http", "https") or url.userinfo or not 0 < (url.port or 1) < 65536:
        raise Refused("bad-url", _("The address must look like https://example.com/path."), "url")
    if host == "localhost" or host.endswith(".localhost"):
        _check_address("127.0.0.1")
    with suppress(OSError):  # also the spellings 2130706433 and 0x7f.1
        host = socket.inet_ntoa(socket.inet_aton(host))
    with suppress(ValueError):
        _check_address(host)
    return url


def resolve(url: httpx.URL) -> str:
    """The address to connect to. Connecting to it, not to the name, leaves the name no time to change its answer."""
    found = [str(each[4][0]) for each in socket.getaddrinfo(url.raw_host.decode(), url.port, type=socket.SOCK_STREAM)]
    for address in found:
        _check_address(address)
    return min(found, key=lambda address: ":" in address)


def _check_address(text: str) -> None:
    address = ipaddress.ip_address(text)
    address = getattr(address, "ipv4_mapped", None) or address
    is_public = address.is_global and not address.is_multicast and not any(address in each for each in WRAPPERS)
    if not (is_public or settings.WEBHOOKS_TO_PRIVATE):
        raise Refused("private-address", _("A webhook cannot go to a private or loopback address."), "url")
