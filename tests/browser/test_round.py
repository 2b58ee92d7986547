"""A nurse's first round in Chromium: from an empty home, through a swap, to cards that can be erased."""

import re
from datetime import datetime, timedelta

import pytest
from playwright.sync_api import expect

from analysis.simulation import Sit, Walk
from tests.monitoring.cards import PARIS, cut_off, cwa, day_cwa
from tests.support.browser import PHONE, assert_accessible, sign_in

EMAIL, PASSWORD = "round@example.org", "a long test password"
SERIALS = {"Ada": 101, "Ben": 102, "Cleo": 103, "Dan": 104}


@pytest.fixture
def page(page, server):
    """Cards are changed daily, so that a full one is quick to analyse."""
    server.python(f"""
        from monitoring.accounts.models import Home, Membership, Role, User

        home = Home.objects.create(name="Round House", time_zone="Europe/Paris", card_interval_days=1)
        user = User.objects.create_user({EMAIL!r}, {PASSWORD!r}, name="Sam Patel")
        Membership.objects.create(user=user, home=home, role=Role.STAFF)
    """)
    sign_in(page, server, EMAIL, PASSWORD)
    return page


def go(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def admit_with_sensor(page, name, serial, since):
    go(page, "Register")
    go(page, "Admit a resident")
    page.fill("[name=name]", name)
    page.press("[name=name]", "Enter")
    go(page, "Give a sensor")
    page.fill("[name=serial]", str(serial))
    page.select_option("[name=placement]", "chest")
    page.fill("[name=start]", f"{since:%Y-%m-%dT%H:%M}")
    page.get_by_role("button", name="Give the sensor").click()


def test_of_a_first_round_only_the_nearly_empty_and_the_cut_off_card_ask_for_anything(page, tmp_path):
    def row(name):
        return page.locator("#round li", has=page.get_by_text(name, exact=True))

    page.get_by_role("link", name="Read the sensor").click()
    page.wait_for_function("document.querySelector('article img').naturalWidth > 0")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 1

    given = datetime.now(PARIS).replace(tzinfo=None) - timedelta(hours=22, minutes=20)
    for name, serial in SERIALS.items():
        admit_with_sensor(page, name, serial, given)
    go(page, "Upload")
    row("Ada").get_by_role("link", name="Swap").click()
    page.get_by_label("Serial number of the new sensor").fill("201")
    assert_accessible(page)
    page.get_by_role("button", name="Swap").click()
    expect(row("Ada")).to_contain_text("The card of sensor 101 is awaited. Wears sensor 201.")

    cards = {name: tmp_path / "round" / name / "CWA-DATA.CWA" for name in SERIALS}
    day_cwa(cards["Ada"], serial=101)
    day_cwa(cards["Ben"], serial=102, seed=1)
    cwa(cards["Cleo"], [Walk(60), Sit(52 * 60 + 1)], start=given, serial=103)
    whole = day_cwa(tmp_path / "CWA-DATA.CWA", serial=104, seed=2)
    cut_off(whole, 0.6, cards["Dan"])
    page.set_input_files("#folder", tmp_path / "round")

    lines, asking = page.locator("#uploads summary"), page.locator("#uploads details[open]")
    for name in SERIALS:
        expect(lines.filter(has_text=name)).to_contain_text("until", timeout=180_000)
    expect(lines.locator(".badge")).to_have_text(["Needs an answer"] * 2 + ["Can be erased"] * 2)
    expect(asking).to_have_count(2)
    expect(asking.filter(has_text="Cleo")).to_contain_text("It holds only 53 minutes of the 1 day expected")
    expect(asking.filter(has_text="Dan")).to_contain_text("It holds only 13 hours")
    expect(lines.filter(has_text="Ada")).to_contain_text(re.compile(r"2[12] hours.*, until \w+ at \d\d:\d\d"))
    assert lines.filter(has_text="Ada").bounding_box()["height"] < 70
    expect(page.locator("#round-count")).to_have_text("2 of 4 cards are in")
    expect(page.locator("#round li .stage > :last-child")).to_have_text(
        ["Can be erased"] * 2 + ["Do not erase"] * 2
    )
    assert_accessible(page)

    to_do = page.context.new_page()
    to_do.goto(page.url)
    go(to_do, "To do")
    expect(to_do.locator("#files li")).to_have_count(2)
    expect(to_do.locator("#awaited, #sensors")).to_have_count(0)
    assert sorted(to_do.locator("#files li strong").all_inner_texts()) == ["Cleo", "Dan"]

    # Dan's card is copied again. While it is on its way, Cleo's is confirmed as all that there is.
    page.bring_to_front()
    held = []
    page.route("**/uploads/files/**", lambda route: held.append(route), times=1)
    page.set_input_files("#files", whole)
    asking.filter(has_text="Cleo").get_by_role("button", name="Nothing more is needed").click()
    expect(row("Cleo")).to_contain_text("Can be erased")
    held[0].continue_()
    expect(row("Dan")).to_contain_text("Can be erased", timeout=180_000)
    expect(page.locator("#round-count")).to_have_text("4 of 4 cards are in")
    expect(page.locator("main")).not_to_contain_text("Do not erase")
    expect(page.locator("#round li", has_text="Check the sensor")).to_contain_text("Cleo")
    to_do.reload()
    expect(to_do.locator("#files")).to_have_count(0)

    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
