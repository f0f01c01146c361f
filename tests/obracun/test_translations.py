import pytest
from babel.messages.catalog import Message
from django.utils import translation

from obracun.translations import catalogues
from obracun.translations.extraction import texts_in


def test_texts_are_found_in_code_and_templates(tmp_path):
    (tmp_path / "a.py").write_text('_("Plain")\npgettext_lazy("status", "Open")\nngettext("%s day", "%s days", n)')
    (tmp_path / "a.html").write_text(
        """<p class='it"s'>\n    {% translate "17% VAT" %}\n  {% blocktranslate trimmed %}\n For {{ name }}\n"""
        """{% endblocktranslate %} {% badge _("Late") %}"""
    )
    found = {catalogues.key(message) for message in texts_in(tmp_path.iterdir()) if message.id}
    assert found == {"Plain", "status|Open", "%s day", "17%% VAT", "For %(name)s", "Late"}


@pytest.mark.parametrize(
    ("message", "fault"),
    [
        (Message("For %(name)s", "Za %(name)s"), ""),
        (Message("For %(name)s", ""), "missing"),
        (Message("For %(name)s", "Za %(ime)s"), "placeholders differ"),
        (Message("Late", "Kasni", flags=["fuzzy"]), "fuzzy"),
        (Message(("day", "days"), ("dan", "dana", "")), "needs three plural forms"),
    ],
)
def test_unfinished_translations_are_named(message, fault):
    assert catalogues.fault(message) == fault


def test_the_libraries_speak_bosnian():
    with translation.override("bs"):
        assert translation.gettext("Filters") == "Filteri"
        months = [translation.ngettext("%(num)d month", "%(num)d months", n) % {"num": n} for n in (1, 3, 12)]
    assert months == ["1 mjesec", "3 mjeseca", "12 mjeseci"]


def test_a_merge_conflict_is_read_as_both_sides(tmp_path):
    ours, theirs = 'msgid "Day"\nmsgstr "Dan"\n', 'msgctxt "a"\nmsgid "Night"\nmsgstr "Noć"\n'
    file = tmp_path / "django.po"
    file.write_text(f"{catalogues.HEADER}<<<<<<< HEAD\n{ours}=======\n{theirs}>>>>>>> other\n")
    assert catalogues.finished(catalogues.read(file)) == {"Day": "Dan", "a|Night": "Noć"}
