"""Brings each language's catalogue up to date with the source, and compiles it. It needs no gettext tools.

python -m tests.catalogues [NEW_LANGUAGE]
"""

import io
import re
import sys
from functools import cache
from pathlib import Path
from string import Formatter

from babel.messages import Catalog
from babel.messages.extract import extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.conf import settings
from django.utils.translation import to_locale
from django.utils.translation.template import templatize

ROOT = Path(__file__).parent.parent
LOCALES = ROOT / "monitoring" / "locale"
_PLAIN, _PLURAL, _IN_CONTEXT = (1,), (1, 2), ((1, "c"), 2)
_KEYWORDS = {
    **dict.fromkeys(["_", "gettext", "gettext_lazy", "gettext_noop"], _PLAIN),
    **dict.fromkeys(["ngettext", "ngettext_lazy"], _PLURAL),
    **dict.fromkeys(["pgettext", "pgettext_lazy"], _IN_CONTEXT),
    **dict.fromkeys(["npgettext", "npgettext_lazy"], ((1, "c"), 2, 3)),
    "phrase": {2: (2,), 3: (2, 3)},
}


def _sources():
    """Each file that may mark a string, as Python. Django turns a template's tags into calls."""
    for folder in ("analysis", "monitoring"):
        for path in sorted((ROOT / folder).rglob("*.py")):
            code = path.read_text(encoding="utf-8")
            if re.search(r"gettext|phrase\(", code) and "migrations" not in path.parts:
                yield path, code
    for path in sorted((ROOT / "templates").rglob("*.*")):
        calls = templatize(path.read_text(encoding="utf-8"), origin=str(path))
        yield path, re.sub(r"(?m)^[ \t]+", "", calls)


@cache
def marked():
    """A catalogue without translations, of every string that the source marks."""
    found = Catalog()
    for path, code in _sources():
        # In a call with too many arguments, a last comma would count as one more.
        code = re.sub(r",(\s*\n\s*\))", r"\1", code).encode()
        for _, text, comments, context in extract("python", io.BytesIO(code), _KEYWORDS, ["Translators:"]):
            place = (path.relative_to(ROOT).as_posix(), None)
            found.add(text, locations=[place], auto_comments=comments, context=context)
    return found


def paths():
    return sorted(LOCALES.glob("*/LC_MESSAGES/django.po"))


def read(path):
    with path.open("rb") as file:
        return read_po(file, locale=path.parts[-3], abort_invalid=True)


def forms(text):
    return list(text) if isinstance(text, tuple | list) else [text]


def placeholders(text):
    """Named ones and tags may come in any order; those without a name may not."""
    percents = re.findall(r"%(?:\(\w+\))?[-+0#]?\d*(?:\.\d+)?[a-z%]|%", text)
    braces = [(name, spec) for _, name, spec, _ in Formatter().parse(text) if name is not None]
    named = {each for each in percents if "(" in each} | {*braces, *re.findall(r"<[^>]+>", text)}
    return named, [each for each in percents if "(" not in each and each != "%%"]


def faults(catalogue):
    """What is missing, stale or unsafe to fill in."""
    wanted = {(each.context, tuple(forms(each.id))) for each in marked() if each.id}
    held = {(each.context, tuple(forms(each.id))): each for each in catalogue if each.id}
    yield from (f"missing: {ids[0]}" for _, ids in wanted - held.keys())
    yield from (f"stale: {ids[0]}" for _, ids in held.keys() - wanted)
    for (_, ids), message in held.items():
        translations = forms(message.string)
        if message.fuzzy or not all(translations):
            yield f"not translated: {ids[0]}"
        # A singular may need the count where English says "a": French uses it for none too.
        elif any(placeholders(each) not in map(placeholders, ids) for each in translations):
            yield f"placeholders differ: {ids[0]}"
        elif '"' in "".join(translations) and '"' not in "".join(ids):
            yield f"a straight quote would end an attribute: {ids[0]}"


def compiled(catalogue):
    file = io.BytesIO()
    write_mo(file, catalogue)
    return file.getvalue()


def update(catalogue):
    catalogue.update(marked(), no_fuzzy_matching=True, update_creation_date=False)
    for message in catalogue:
        message.locations = sorted({*message.locations})


def write(catalogue, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        write_po(file, catalogue, width=110, include_lineno=False, ignore_obsolete=True)
    path.with_suffix(".mo").write_bytes(compiled(read(path)))


def main(new_languages):
    catalogues = {path: read(path) for path in paths()}
    for name in map(to_locale, new_languages):
        new = Catalog(name, project="autonomy-monitor", header_comment="", fuzzy=False)
        catalogues.setdefault(LOCALES / name / "LC_MESSAGES" / "django.po", new)
    for path, catalogue in catalogues.items():
        update(catalogue)
        write(catalogue, path)
        for fault in faults(catalogue):
            print(f"{catalogue.locale}: {fault}")


if __name__ == "__main__":
    settings.configure()
    main(sys.argv[1:])
