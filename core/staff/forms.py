"""Gives a plain Django form the site's look, and puts refusals where the user will see them."""

from django import forms
from django.utils.translation import gettext as _
from unfold import widgets as unfold

from core.errors import Refused


def style_form(form: forms.BaseForm) -> None:
    for field in form.fields.values():
        if type(field.widget).__module__.startswith("unfold."):
            continue
        if isinstance(field, forms.DecimalField) and type(field.widget) is forms.NumberInput:
            field.localize = True  # takes 12,50 as well as 12.50
            field.widget = forms.TextInput({"inputmode": "decimal"})
            field.widget.is_localized = True
        widget = field.widget
        # Text and not the browser's date box, which would put the month first in an American-English browser.
        if isinstance(widget, forms.DateInput) and widget.input_type == "text":
            widget.attrs |= {"placeholder": _("yyyy-mm-dd"), "data-calendar": _("Choose a date"), "autocomplete": "off"}
        elif isinstance(widget, forms.DateTimeInput):
            widget.attrs.setdefault("placeholder", _("yyyy-mm-dd hh:mm"))
        if isinstance(widget, forms.Textarea) and widget.attrs.get("rows") == "10":
            widget.attrs["rows"] = "4"
        classes = [*widget.attrs.get("class", "").split(), *_classes(widget)]
        widget.attrs["class"] = " ".join(dict.fromkeys(classes))


def _classes(widget: forms.Widget) -> list[str]:
    if isinstance(widget, forms.RadioSelect | forms.CheckboxSelectMultiple | forms.CheckboxInput):
        return ["ob-choice"]
    if isinstance(widget, forms.FileInput):
        return ["ob-file"]
    if isinstance(widget, forms.Select):
        return [*unfold.INPUT_CLASSES, "ob-select"]
    return unfold.INPUT_CLASSES


def show_refusal(form: forms.BaseForm, refusal: Refused) -> None:
    field = form.fields.get(refusal.field)
    visible = field is not None and not field.widget.is_hidden
    form.add_error(refusal.field if visible else None, forms.ValidationError(refusal.message, refusal.code))
