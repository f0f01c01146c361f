"""The sidebar's vocabulary. An app lists its entries as LINKS in its navigation.py."""

from dataclasses import dataclass
from enum import Enum

from django.apps import apps
from django.utils.text import capfirst
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise


class Section(Enum):
    CARE = "care"
    USAGE = "usage"
    BILLING = "billing"
    CATALOGUE = "catalogue"
    PARTNERS = "partners"
    ADMINISTRATION = "administration"


SECTION_TITLES = {
    Section.CARE: pgettext_lazy("menu", "Customer care"),
    Section.USAGE: pgettext_lazy("menu", "Usage and roaming"),
    Section.BILLING: pgettext_lazy("menu", "Billing"),
    Section.CATALOGUE: pgettext_lazy("menu", "Products"),
    Section.PARTNERS: pgettext_lazy("menu", "Partners"),
    Section.ADMINISTRATION: pgettext_lazy("menu", "Administration"),
}


@dataclass(frozen=True)
class Link:
    section: Section
    title: StrOrPromise
    url_name: str
    icon: str  # the name of a Material Symbol
    permission: str
    order: int = 50

    @classmethod
    def to_list(cls, section: Section, model: str, icon: str, order: int = 50, title: StrOrPromise = "") -> "Link":
        """The admin's list of a model such as "billing.Invoice", for those who may view it."""
        meta = apps.get_model(model)._meta
        url_name = f"admin:{meta.app_label}_{meta.model_name}_changelist"
        title = title or capfirst(meta.verbose_name_plural) or ""
        return cls(section, title, url_name, icon, f"{meta.app_label}.view_{meta.model_name}", order)
