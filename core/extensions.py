"""Lets a later app take part in an earlier one's work without being imported by it."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from django.apps import apps


@cache
def app_modules(name: str) -> tuple[ModuleType, ...]:
    """The module of this name in each of our apps that has one, lowest layer first. This app's own is the mechanism."""
    installed = [config.name for config in apps.get_app_configs()]
    ours = reversed(installed[1 : installed.index("core")])  # they come first, the project itself at their head
    return tuple(import_module(f"{app}.{name}") for app in ours if find_spec(f"{app}.{name}"))
