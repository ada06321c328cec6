import pytest

from nowcast_ui.language.i18n import LANGUAGES
from nowcast_ui.untranslated import entries, forms, missing, placeholders, texts

each_language = pytest.mark.parametrize("language", LANGUAGES[1:])


@pytest.fixture(scope="module")
def marked():
    return texts()


@each_language
def test_every_text_is_translated(language, marked):
    assert missing(language, marked) == []


@each_language
def test_translations_keep_their_placeholders(language):
    wrong = [
        (path.name, entry.id)
        for path, entry in entries(language)
        for form in forms(entry.string)
        if placeholders(form) != placeholders(forms(entry.id)[-1])
    ]
    assert wrong == []


@each_language
def test_no_translation_outlives_its_text(language, marked):
    used = {forms(text) for text in marked}
    assert [(p.name, e.id) for p, e in entries(language) if forms(e.id) not in used] == []


@each_language
def test_a_text_has_one_translation(language):
    first = {}
    clashes = [
        (path.name, entry.id)
        for path, entry in entries(language)
        if first.setdefault(forms(entry.id), entry.string) != entry.string
    ]
    assert clashes == []


def test_a_new_text_is_found_missing(tmp_path):
    source = tmp_path / "page.py"
    source.write_text('_("Unheard of" " {x}", x=1); ngettext("A yak", "Yaks", 2); _(name)')
    assert missing("ru", texts([source])) == ["Unheard of {x}", ("A yak", "Yaks")]
