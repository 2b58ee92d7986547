"""From a Markdown file in docs/ to HTML whose links stay inside the product."""

import re
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

from django.conf import settings
from django.templatetags.static import static
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from markdown_it.token import Token

GUIDE_PREFIX = "guide-"


@dataclass(frozen=True)
class Document:
    title: str
    html: SafeString
    language: str


@cache
def files() -> dict[str, Path]:
    """By name, without `.md`. An address only ever chooses among these."""
    return {path.stem: path for path in Path(settings.DOCS_DIR).glob("*.md")}


@cache
def document(name: str, language: str) -> Document:
    """From the language's folder in docs/ if it is there, else in English."""
    english = files()[name]
    translated = english.parent / language / english.name
    if translated.exists():
        return rendered(translated.read_text(encoding="utf-8"), language)
    return rendered(english.read_text(encoding="utf-8"))


def rendered(markdown: str, language: str = settings.LANGUAGE_CODE) -> Document:
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(markdown)
    headings = []
    for before, token in pairwise(tokens):
        if before.type == "heading_open":
            headings.append(token.content)
            before.attrSet("id", re.sub(r"[^\w -]", "", token.content.lower()).replace(" ", "-"))
        _redirect_links(token.children or [])
    html = parser.renderer.render(tokens, parser.options, {})
    # What scrolls sideways on a phone must be within the keyboard's reach too.
    html = html.replace("<table>", '<div class="table-wrap" tabindex="0"><table>')
    html = html.replace("</table>", "</table></div>").replace("<pre>", '<pre tabindex="0">')
    return Document(headings[0], mark_safe(html), language)


def _redirect_links(tokens: list[Token]) -> None:
    """A link to a file that the product does not serve, such as source code, becomes plain text."""
    served = True
    for token in tokens:
        if token.type == "image":
            token.attrSet("src", _address(str(token.attrGet("src"))))
        elif token.type == "link_open":
            address = _address(str(token.attrGet("href")))
            served = bool(address)
            token.attrSet("href", address)
        if token.type in {"link_open", "link_close"}:
            token.hidden = not served


def _address(link: str) -> str:
    if link.startswith(("#", "https://")):
        return link
    file, mark, anchor = link.removeprefix("../").partition("#")
    if file.startswith("images/"):
        return static(f"docs/{file}")
    name = file.removesuffix(".md")
    if name not in files():
        return ""
    route = "guides:guide" if name.startswith(GUIDE_PREFIX) else "guides:reference"
    return reverse(route, args=[name.removeprefix(GUIDE_PREFIX)]) + mark + anchor
