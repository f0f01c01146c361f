"""The editor's pages."""

from collections import Counter
from typing import Any

from django import forms
from django.contrib import messages
from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from catalogue.countries import country_name, dialable_countries
from catalogue.printed import CHAPTER_TITLES
from catalogue.readings import decisions_in
from core.errors import Refused
from core.staff import FormPage
from workbench import drafting
from workbench.checks import check_version
from workbench.differences import changes_in
from workbench.editor.pages import PAGES
from workbench.editor.sheets import Sheet
from workbench.views.frame import DraftPage

_SALT = "price-list editor"


class Edit(DraftPage):
    tab = "edit"
    title = _("Edit")
    template_name = "workbench/editor/page.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if (sheet := drafting.open_sheet(self.version, self.kwargs["page"])) is None:
            raise Http404
        return self._show(sheet)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            seen = signing.Signer(salt=_SALT).unsign_object(request.POST.get("seen", ""))
            outcome = drafting.save_sheet(self.version, self.kwargs["page"], request.POST.dict(), seen)
        except signing.BadSignature:
            messages.error(request, _("This page was out of date, and nothing was saved. Make your change again."))
            return redirect(request.path)
        except Refused as refusal:
            messages.error(request, refusal.message)
            return redirect(self.address("workbench:edit", "tariffs"))
        if isinstance(outcome, Sheet):
            self.version.refresh_from_db(fields=["edited_by"])
            return self._show(outcome, refused=True)
        if outcome:
            saved = ngettext(
                "%(count)d change is saved in the draft.", "%(count)d changes are saved in the draft.", outcome
            )
            messages.success(request, saved % {"count": outcome})
        else:
            messages.info(request, _("Nothing had changed."))
        return redirect(request.path)

    def _show(self, sheet: Sheet, refused: bool = False) -> HttpResponse:
        page = self.kwargs["page"]
        chapter = page.partition("/")[0]
        findings, changes = check_version(self.version), changes_in(self.version)
        errors = Counter(each.place.page.partition("/")[0] for each in findings if each.is_error)
        changed = {each.place.page.partition("/")[0] for each in changes}
        context = self.get_context_data(
            sheet=sheet,
            refused=refused,
            seen=signing.Signer(salt=_SALT).sign_object(sheet.seen, compress=True),
            chapter=chapter,
            chapter_title=CHAPTER_TITLES[chapter],
            is_product=page != chapter,
            contents=[(slug, CHAPTER_TITLES[slug], errors[slug], slug in changed) for slug in PAGES],
            findings=[each for each in findings if each.place.path and each.place.page == page],
            faulty_pages={each.place.page for each in findings if each.is_error},
            changed_pages={each.place.page for each in changes},
            decisions=[each for each in decisions_in(chapter) if not each.field],
            countries=[[code, country_name(code), country_name(code, "en")] for code in sorted(dialable_countries())],
            vat_percent=f"{sheet.document.vat_percent:f}",
        )
        return self.render_to_response(context)


class ProductForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200)
    code = forms.CharField(
        label=_("Code"),
        max_length=80,
        required=False,
        help_text=_("For files and the API. Leave it empty to take it from the name."),
    )
    copy_of = forms.ChoiceField(label=_("Start from"), required=False)


class AddProduct(DraftPage, FormPage):
    tab = "edit"
    template_name = "workbench/add_product.html"
    form_class = ProductForm
    chapter = "tariffs"

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        products = getattr(self.version.document, self.chapter)
        form.fields["copy_of"].choices = [("", _("an empty one")), *((each.code, each.name) for each in products)]
        return form

    def perform(self, form: ProductForm) -> str:
        code = drafting.add_product(self.version, self.chapter, **form.cleaned_data)
        return self.address("workbench:edit", f"{self.chapter}/{code}")
