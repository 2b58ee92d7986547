"""No page, chart or script has a word that a catalogue cannot translate."""

import mimetypes
import re
from collections import Counter
from html import unescape
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import pytest
from django.contrib.staticfiles import finders
from django.template.base import Lexer, TokenType
from django.test import Client
from django.urls import resolve

from monitoring.accounts.models import Home, User
from monitoring.demo.seed import seed_demo
from monitoring.family.models import Consent
from monitoring.patients.models import Device, Patient, Unit
from tests.catalogues import ROOT
from tests.monitoring.addresses import EXPECTED, answers_to, furnished_paths
from tests.monitoring.people import GERIATRICIAN, MANAGER, RELATIVE, SIGNED_OUT, STAFF
from tests.support.browser import chromium, open_page
from tests.support.pseudo_language import CODE, in_latin, pseudo, unmarked, write_catalogue

pytestmark = pytest.mark.sqlite

TYPED = pseudo("typed")
HOVER_EVERYWHERE = """() => [...document.querySelectorAll("[data-chart]")].flatMap((chart) => {
    const told = chart._fullData.filter((trace) => trace.hoverinfo !== "skip").flatMap((trace) =>
        [...(trace.x ?? [])].map((x, at) => {
            const point = {x, y: trace.y[at], pointIndex: at, pointNumber: at, curveNumber: trace.index};
            Object.assign(point, {data: trace._input, fullData: trace, customdata: trace.customdata?.[at]});
            if (x !== null && point.y !== null) chart.emit("plotly_hover", {points: [point], event: {}});
            return document.querySelector(".chart-tip").textContent;
        }));
    return [...new Set(told)];
})"""


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locale")
    write_catalogue(folder)
    return folder


@pytest.fixture
def pseudo_language(catalogue, settings):
    settings.LOCALE_PATHS = [catalogue]
    settings.LANGUAGES = [*settings.LANGUAGES, (CODE, pseudo("Pseudo"))]


def is_page(response):
    return response.get("Content-Type", "").startswith("text/html")


def report(found):
    return "\n".join(f"{place}: {text}" for text, place in sorted(found.items(), key=lambda each: each[::-1]))


def test_the_reader_of_pages_finds_what_is_unmarked():
    html = f'<p title="Tip" data-said="Not sent.">{TYPED} <code>steps</code> <b>Walking</b> a@b.org</p>'
    assert unmarked(html) == {"Tip", "Not sent.", "Walking"}


@pytest.mark.parametrize("person", [SIGNED_OUT, STAFF, GERIATRICIAN, MANAGER, RELATIVE])
def test_every_page_and_its_empty_form(person, request, pseudo_language, patient, manager, make_member):
    user = None if person == SIGNED_OUT else request.getfixturevalue(person)
    patient.code = TYPED  # the sensor's serial number is made from it
    paths = furnished_paths(patient, manager, make_member(patient.home, "Tom Ito", "staff"), text=TYPED)
    Home.objects.update(language=CODE)
    Unit.objects.update(name=TYPED)
    Device.objects.update(serial=TYPED)
    User.objects.update(name=TYPED)
    Consent.objects.update(relationship=TYPED)
    client = request.getfixturevalue("signed_in")(user) if user else Client(headers={"accept-language": CODE})
    found, opened = {}, 0
    for route, path in paths.items():
        if person in EXPECTED[route]:
            for response, body, _written in answers_to(client, path):
                if is_page(response):
                    opened += bool(body)
                    found |= dict.fromkeys(unmarked(body), route)
    assert opened >= 5
    assert not found, report(found)


def crawl(client, seen):
    """The pages that links lead to: every resident's, and two of any other kind."""
    waiting, pages = ["/"], {}
    while waiting:
        path = waiting.pop(0)
        route = resolve(urlsplit(path).path).view_name
        if path in pages or seen[route] >= (10 if route == "trends:patient" else 2) or "guides:" in route:
            continue
        seen[route] += 1
        response = client.get(path, follow=True)
        pages[path] = response.text if is_page(response) else ""
        links = re.findall(r'<a [^>]*href="([/?][^"#]*)', pages[path])
        waiting += [urljoin(path, unescape(link)) for link in links if not link.startswith("/static/")]
    return pages


def in_browser(pages):
    """The text of each page once its scripts have drawn it, with that of every point of every chart."""

    def answer(route):
        path = urlsplit(route.request.url).path
        if file := path.startswith("/static/") and finders.find(path.removeprefix("/static/")):
            route.fulfill(body=Path(file).read_bytes(), content_type=mimetypes.guess_type(file)[0])
        else:
            route.fulfill(
                body=pages.get(path, "").replace("<details", "<details open"), content_type="text/html"
            )

    with chromium() as browser:
        page = open_page(browser)
        page.route("**/*", answer)
        for path in pages:
            page.goto(f"http://127.0.0.1{path}")
            page.wait_for_selector("html[data-charts=drawn]")
            tips = page.evaluate(HOVER_EVERYWHERE)
            assert tips, path
            yield path, unmarked(page.content()) | in_latin(tips)
        assert not page.problems


@pytest.mark.browser
def test_the_demos_pages_and_charts(db, pseudo_language, signed_in, monkeypatch):
    monkeypatch.setattr("monitoring.demo.cards.provide", lambda *_, **__: None)
    sign_ins = seed_demo(CODE)
    for patient in Patient.objects.all():
        Patient.objects.filter(id=patient.id).update(name=pseudo(patient.name))
    found, charted = {}, {}
    for _role, email, _password in sign_ins:
        for path, html in crawl(signed_in(User.objects.get(email=email)), Counter()).items():
            route = resolve(urlsplit(path).path).view_name
            found |= dict.fromkeys(unmarked(html), route)
            if "data-chart=" in html and "?" not in path:
                charted[route] = max(
                    charted.get(route, ("", "")), (path, html), key=lambda each: len(each[1])
                )
    assert {"trends:patient", "trends:day", "trends:flag", "trends:report"} <= charted.keys()
    for path, texts in in_browser(dict(charted.values())):
        found |= dict.fromkeys(texts - found.keys(), f"drawn {resolve(path).view_name}")
    assert not found, report(found)


def test_no_branch_of_a_template_has_words_outside_a_tag_that_translates():
    found = {}
    for path in sorted((ROOT / "templates").rglob("*.html")):
        html, marked = "", False
        source = re.sub(r"\{% block width %\}.*?\{% endblock %\}", "", path.read_text(encoding="utf-8"))
        for token in Lexer(source.replace("<{", "<div{")).tokenize():
            if token.token_type is TokenType.BLOCK and re.match(
                r"(end)?(blocktrans|comment)", token.contents
            ):
                marked = not token.contents.startswith("end")
            html += token.contents if token.token_type is TokenType.TEXT and not marked else ""
        found |= dict.fromkeys(unmarked(html), path.relative_to(ROOT))
    assert not found, report(found)


def test_no_script_has_a_sentence_of_its_own():
    found = {}
    for path in sorted((ROOT / "static" / "js").rglob("*.js")):
        code = re.sub(r"(?ms)/\*.*?\*/|(^|\s)//.*?$", "", path.read_text(encoding="utf-8"))
        for _quote, text in re.findall(r"""(["'`])(.*?)\1""", code):
            words = re.sub(r"\$\{.*?\}", "0", text)
            if re.search(r"^[A-Z][a-z]+[ .:]|^[a-z]+ [a-z]+ [a-z]+$|^0 [a-zA-Z]+$", words):
                found[text] = path.relative_to(ROOT)
    assert not found, report(found)
