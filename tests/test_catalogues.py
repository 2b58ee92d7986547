"""Every language's catalogue is whole, current and safe to fill in."""

import ast
import re
from collections import defaultdict

import pytest
from babel.messages import Catalog
from django.utils.translation import to_language

from tests import catalogues
from tests.catalogues import ROOT

EACH = pytest.mark.parametrize("path", catalogues.paths(), ids=lambda path: path.parts[-3])


@EACH
def test_a_catalogue_has_every_string_and_no_other(path):
    catalogue = catalogues.read(path)
    assert list(catalogues.faults(catalogue)) == [], "Run make messages"
    assert path.with_suffix(".mo").read_bytes() == catalogues.compiled(catalogue), "Run make messages"


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda french: french.delete("Sign out"), "missing: Sign out"),
        (lambda french: french.add("Gone", "Parti"), "stale: Gone"),
        (lambda french: setattr(french["Sign out"], "string", ""), "not translated: Sign out"),
        (lambda french: french["Sign out"].flags.add("fuzzy"), "not translated: Sign out"),
        (
            lambda french: setattr(french["%(minutes)d min"], "string", "%(minute)d min"),
            "placeholders differ: %(minutes)d min",
        ),
        (
            lambda french: setattr(french["{seconds:.2g} s"], "string", "{seconds} s"),
            "placeholders differ: {seconds:.2g} s",
        ),
        (lambda french: setattr(french["Sign out"], "string", "<b>Sortir"), "placeholders differ: Sign out"),
        (lambda french: setattr(french["Sign out"], "string", "100 %"), "placeholders differ: Sign out"),
        (
            lambda french: setattr(french["Sign out"], "string", '"Sortir"'),
            "a straight quote would end an attribute: Sign out",
        ),
    ],
)
def test_a_spoilt_catalogue_is_refused(spoil, fault):
    french = Catalog("fr")
    for message in catalogues.marked():
        if message.id:
            french.add(message.id, message.id, context=message.context)
    assert list(catalogues.faults(french)) == []
    spoil(french)
    assert list(catalogues.faults(french)) == [fault]


def test_no_string_is_marked_inside_an_f_string():
    """Python 3.11 reads an f-string as one token, so such a string would never reach a catalogue."""
    hidden = [
        f"{path.relative_to(ROOT)}:{call.lineno}"
        for path in sorted((ROOT / "monitoring").rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.JoinedStr)
        for call in ast.walk(node)
        if isinstance(call, ast.Call) and re.fullmatch(r"_|\w*gettext\w*", getattr(call.func, "id", ""))
    ]
    assert hidden == []


def test_french_needs_nobodys_sex():
    french = catalogues.read(catalogues.LOCALES / "fr" / "LC_MESSAGES" / "django.po")
    agreeing = re.compile(r"(?i)\(e\)|·e\b|\b(?:assis|allongé|(?:couché|tombé|hospitalisé|alité|blessé)e?)\b")
    assert [text for each in french for text in catalogues.forms(each.string) if agreeing.search(text)] == []


@EACH
def test_a_translated_guide_follows_its_english_and_names_the_same_controls(path):
    def outline(text):
        return re.findall(r"^(?:#+|\d+\.|-|\|) ", text, re.MULTILINE), text.count("](")

    def controls(text):
        return [" ".join(words.split()) for words in re.findall(r"\*\*(.+?)\*\*", text, re.DOTALL)]

    labels = defaultdict(set)
    for message in catalogues.read(path):
        if not message.pluralizable:
            labels[message.id].add(" ".join(message.string.split()))
    folder = ROOT / "docs" / to_language(path.parts[-3])
    for english in sorted((ROOT / "docs").glob("guide-*.md")):
        texts = [guide.read_text(encoding="utf-8") for guide in (english, folder / english.name)]
        assert outline(texts[1]) == outline(texts[0]), english.name
        pairs = zip(*map(controls, texts), strict=True)
        assert [(name, said) for name, said in pairs if name in labels and said not in labels[name]] == []
