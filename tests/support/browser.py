"""Headless Chromium, and what every page must satisfy in it."""

from contextlib import contextmanager
from functools import cache
from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support import needs

DESKTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}
_PATIENCE_MS = 180_000
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# A rule has one impact, so the milder ones need not run.
_SERIOUS_FINDINGS = """async () => {
    const mild = axe._audit.rules.filter(rule => ["minor", "moderate"].includes(rule.impact));
    const rules = Object.fromEntries(mild.map(rule => [rule.id, {enabled: false}]));
    const {violations} = await axe.run({rules, resultTypes: ["violations"]});
    return violations.flatMap(({id, help, nodes}) => nodes.map(node => `${id}: ${help}: ${node.html}`));
}"""


@contextmanager
def chromium():
    # The headless shell is the same engine without the browser around it, at half the cost.
    path = needs.program("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    expect.set_options(timeout=_PATIENCE_MS)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=_FLAGS) as browser,
    ):
        yield browser


def open_page(browser, **options):
    """A page with cookies of its own. `page.problems` gathers errors and requests to other hosts."""
    context = browser.new_context(**{"viewport": DESKTOP, "locale": "en-GB", **options})
    context.set_default_timeout(_PATIENCE_MS)
    page = context.new_page()
    page.problems = []

    def on_console(message):
        if message.type == "error":
            page.problems.append(f"{message.text} ({message.location.get('url')})")

    def on_request(request):
        if request.url.startswith("http") and urlsplit(request.url).hostname != "127.0.0.1":
            page.problems.append(f"Request to another host: {request.url}")

    page.on("console", on_console)
    page.on("pageerror", lambda error: page.problems.append(str(error)))
    page.on("request", on_request)
    # The first listener turns interception on, too late for a key that is pressed straight after.
    page.on("filechooser", lambda chooser: None)
    return page


def expect_problem(page, text):
    """Accept the console errors that a test provokes, such as the "404" of a page that it may not see."""
    page.evaluate("0")  # lets events that are on their way arrive
    assert any(text in problem for problem in page.problems), page.problems
    page.problems[:] = [problem for problem in page.problems if text not in problem]


@cache
def _axe_script():
    return Axe().axe_script


def assert_accessible(page):
    """Fail on any serious or critical finding of axe-core."""
    session = page.context.new_cdp_session(page)
    session.send("Runtime.evaluate", {"expression": _axe_script()})  # unlike `evaluate`, compiled only once
    session.detach()
    findings = page.evaluate(_SERIOUS_FINDINGS)
    assert not findings, "\n".join([page.url, *findings])


def sign_in(page, server, email, password):
    page.goto(server.url)
    page.fill("input[name=username]", email)
    page.fill("input[name=password]", password)
    with page.expect_navigation():
        page.press("input[name=password]", "Enter")
