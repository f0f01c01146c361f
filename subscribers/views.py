"""The pages on which staff word notices."""

from typing import Any

from django import forms
from django.http import Http404
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from core.staff import FormPage, StaffPage, Table, link
from subscribers.models import Account, Message
from subscribers.outbox.wording import ALWAYS_KNOWN, Words, notice_kinds, reword, words_in_use


class Wordings(StaffPage):
    permission = "subscribers.view_noticewording"
    title = _("Notice templates")
    template_name = "staff/listing.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        words, rows = words_in_use(), []
        for code, kind in notice_kinds().items():
            subject, text = words[code, (get_language() or "bs")[:2]]
            rows.append(
                [link(reverse("subscribers:wording", args=[code]), subject), Message.Channel(kind.by).label, text]
            )
        return super().get_context_data(table=Table("lnl", [_("subject"), _("channel"), _("text")], rows))


class EditWording(FormPage):
    permission = "subscribers.change_noticewording"
    success_message = _("The wording is saved.")
    form_class = forms.Form

    def get_title(self) -> str:
        return str(self.kwargs["code"])

    def get_breadcrumbs(self) -> list[tuple[Any, str]]:
        return [(Wordings.title, reverse("subscribers:wordings"))]

    def get_form(self, form_class: Any = None) -> Any:
        if (kind := notice_kinds().get(self.kwargs["code"])) is None:
            raise Http404
        words, known = words_in_use(), " ".join(f"${name}" for name in (*ALWAYS_KNOWN, *kind.facts))
        fields = {}
        for language, name in Account.Language.choices:
            subject, text = words[kind.code, language]
            fields[f"{language}_subject"] = forms.CharField(
                label=f"{name}: {_('subject')}", max_length=200, initial=subject
            )
            fields[f"{language}_text"] = forms.CharField(
                label=f"{name}: {_('text')}",
                max_length=2000,
                initial=text,
                help_text=known,
                widget=forms.Textarea({"rows": 5}),
            )
        return super().get_form(type("WordingForm", (forms.Form,), fields))

    def perform(self, form: forms.Form) -> str:
        typed = {name: text.replace("\r\n", "\n") for name, text in form.cleaned_data.items()}
        reword(
            self.kwargs["code"],
            {each: Words(typed[f"{each}_subject"], typed[f"{each}_text"]) for each in Account.Language.values},
        )
        return reverse("subscribers:wordings")
