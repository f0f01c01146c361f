from html.parser import HTMLParser

import pytest
from django.utils import timezone

from catalogue.files import read_document, write_document
from catalogue.models import PriceListVersion
from catalogue.shipped import shipped_document
from catalogue.versions import create_draft, load_shipped


class EditorPage(HTMLParser):
    """An editor page as a browser without scripts holds it: `values` is what its form would send."""

    def __init__(self, client, response):
        super().__init__()
        self.client, self.response, self.path = client, response, response.request["PATH_INFO"]
        self.values, self._open, self._in_template = {}, None, False
        assert response.status_code == 200
        self.feed(response.text[response.text.index('class="ob-stack wb-sheet') :])

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self._in_template |= tag == "template"
        name = attributes.get("name")
        if self._in_template:
            return
        if tag == "input" and name and attributes["type"] == "checkbox":
            self.values[name] = "on" if "checked" in attributes else None
        elif tag == "input" and name:
            self.values[name] = attributes.get("value", "")
        elif tag in ("select", "textarea"):
            self._open, self.values[name] = (tag, name), ""
        elif tag == "option" and "selected" in attributes:
            self.values[self._open[1]] = attributes["value"]

    def handle_endtag(self, tag):
        self._in_template &= tag != "template"
        if tag in ("select", "textarea"):
            self._open = None

    def handle_data(self, data):
        if self._open and self._open[0] == "textarea":
            self.values[self._open[1]] += data

    @property
    def errors(self):
        sheet = self.response.context["sheet"]
        return {each.name: each.error for each in sheet.inputs if each.error} | dict(enumerate(sheet.errors))

    def save(self, changes=None):
        """None unticks a box. Returns the page that the browser shows next."""
        changes = changes or {}
        assert {name for name in changes if "/+" not in name} <= self.values.keys()
        form = {name: value for name, value in (self.values | changes).items() if value is not None}
        return EditorPage(self.client, self.client.post(self.path, form, follow=True))


@pytest.fixture
def shipped(db):
    load_shipped(timezone.now(), examples=True)


@pytest.fixture
def draft_of(shipped):
    """draft_of(("net: 0.15", "net: 0.20")) is a new draft of haloo with the first such text of its file replaced."""

    def make(*replacements, code="haloo"):
        if not replacements:
            return create_draft(PriceListVersion.objects.get(price_list__code=code, number=1).document)
        text = write_document(shipped_document(code))
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new, 1)
        return create_draft(read_document(text))

    return make


@pytest.fixture
def editor(staff_client):
    def open_page(draft, page, user="product-manager", language="en"):
        client = staff_client("product manager", language, user)
        return EditorPage(client, client.get(f"{draft.get_absolute_url()}edit/{page}/"))

    return open_page
