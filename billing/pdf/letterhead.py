from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from billing.models import BillingSettings
from billing.pdf.blocks import Block, Text
from core.pdf import render


def letter(
    title: Text,
    blocks: Sequence[Block],
    *,
    number: str = "",
    recipient: Sequence[Text] = (),
    facts: Sequence[tuple[Text, Text]] = (),
    supplier: Mapping[str, str] | None = None,
    watermark: Text = "",
) -> bytes:
    """A PDF in the active language. The recipient's lines, name first, fit the window of an envelope.

    `supplier` is as in `Statement`, and defaults to today's details.
    """
    supplier = supplier or current_supplier()
    vat_number = _("VAT number: %(number)s") % {"number": supplier["vat_number"]}
    content = {
        "title": title,
        "number": number,
        "supplier": supplier["name"],
        "supplier_lines": [line for line in (supplier["address"], vat_number, supplier["contact"]) if line],
        "recipient": [line for line in recipient if line],
        "facts": facts,
        "blocks": blocks,
        "watermark": watermark,
    }
    return render("billing.pdf", "letter.typ", content)


def current_supplier() -> dict[str, str]:
    settings = BillingSettings.current()
    return {
        "name": settings.supplier_name,
        "address": settings.supplier_address,
        "vat_number": settings.supplier_vat_number,
        "contact": settings.supplier_contact,
        "place": settings.place_of_issue,
        "bank_account": settings.bank_account,
    }
