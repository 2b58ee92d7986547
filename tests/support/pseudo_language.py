"""A language made from the English by changing its alphabet, so that any Latin word on a page was not marked.

It goes by the code of Greek, whose months, weekdays and form errors Django has in the same alphabet.
"""

import re
from html.parser import HTMLParser
from string import ascii_letters

from babel.messages import Catalog

from tests import catalogues

CODE = "el"
_ALPHABET = str.maketrans(ascii_letters, "αβψδεφγηιξκλμνοπώρστθωςχυζΑΒΨΔΕΦΓΗΙΞΚΛΜΝΟΠΏΡΣΤΘΩΈΧΥΖ")
_PLACEHOLDER = re.compile(r"(%(?:\(\w+\))?[\d.]*[a-z%]|\{[^}]*\}|<[^>]+>|&\w+;)")
# The product's name, addresses, time zones, symbols, and the names of standards.
_SAME_IN_ANY_LANGUAGE = re.compile(
    r"Autonomy Monitor|\S*(?:@|://)\S*|\w+/[A-Z]\w+|\b(?:m?g|cm|Hz|CSV|FHIR|UTC|SHA-256|SIM-\d+)\b"
)
_READ_OUT = ("title", "alt", "aria-label", "aria-description", "placeholder", "label")
_VOID = {"input", "img", "meta", "link", "br", "hr", "col"}


def pseudo(text):
    parts = _PLACEHOLDER.split(text)
    return "".join(part if at % 2 else part.translate(_ALPHABET) for at, part in enumerate(parts))


def write_catalogue(folder):
    catalogue = Catalog(CODE)
    for message in catalogues.marked():
        if message.id and message.context != "date pattern":
            texts = [pseudo(text) for text in catalogues.forms(message.id)]
            catalogue.add(message.id, texts if message.pluralizable else texts[0], context=message.context)
    path = folder / CODE / "LC_MESSAGES" / "django.mo"
    path.parent.mkdir(parents=True)
    path.write_bytes(catalogues.compiled(catalogue))


def in_latin(texts):
    """Each run of Latin words."""
    left = (_SAME_IN_ANY_LANGUAGE.sub("\N{BULLET}", " ".join(text.split())) for text in texts)
    return {run for text in left for run in re.findall(r"[A-Za-z](?:[ -~]*[!-~])?", text)}


def unmarked(html):
    reader = _Texts()
    reader.feed(html)
    return in_latin(reader.texts)


class _Texts(HTMLParser):
    """What a person sees or hears, less code and what has its own `lang` or `translate="no"`."""

    def __init__(self):
        super().__init__()
        self.texts, self._open = [], []

    def handle_starttag(self, tag, attrs):
        given = {name: value or "" for name, value in attrs}
        skipped = (
            tag in {"script", "style", "code", "pre"}
            or given.get("translate") == "no"
            or (tag != "html" and given.get("lang", CODE) != CODE)
            or (tag == "option" and "/" in given.get("value", ""))  # a time zone
            or any(skipped for _, skipped in self._open)
        )
        if not skipped:
            self.texts += [given[name] for name in _READ_OUT if name in given]
            # Scripts take their sentences from data attributes, which otherwise hold codes and addresses.
            data = [value for name, value in given.items() if name.startswith("data-")]
            sentences = [each for each in data if re.match(r"[A-Z]\S* ", each)]
            self.texts += [_PLACEHOLDER.sub("", each) for each in sentences]
        if tag not in _VOID:
            self._open.append((tag, skipped))

    def handle_endtag(self, tag):
        while tag in [name for name, _ in self._open] and self._open.pop()[0] != tag:
            pass

    def handle_data(self, data):
        if not any(skipped for _, skipped in self._open):
            self.texts.append(data)
