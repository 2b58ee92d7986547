"""On a phone, through a real server and worker: a nurse teaches the analysis a resident's recliner."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from analysis.simulation import Sit, Stand, Walk, simulate, write_cwa
from tests.support.browser import PHONE, assert_accessible, sign_in
from tests.support.waiting import wait_until

EMAIL, PASSWORD = "recliner@example.org", "a long test password"
SCRIPT = [Stand(10), Walk(60), Sit(2400, 65), Stand(10), Walk(40), Sit(2400, 65), Stand(10), Walk(30)]
CHECKED_AFTER = timedelta(minutes=75)


def evening_zone():
    """Where a card that reaches the present began at about 20:00, when reclining may be either."""
    began = datetime.now(UTC) - CHECKED_AFTER + timedelta(minutes=30)
    ahead_h = (20 - began.hour + 11) % 24 - 11
    return ZoneInfo(f"Etc/GMT{-ahead_h:+d}")


def test_one_check_and_one_correction_put_two_cards_right(server, new_page, tmp_path):
    zone = evening_zone()
    patient_id = server.python(f"""
        from datetime import timedelta
        from django.utils import timezone
        from monitoring.accounts.models import Home, User
        from monitoring.patients import sensors
        home = Home.objects.create(name="Recliner House", time_zone={zone.key!r})
        nurse = User.objects.create_user({EMAIL!r}, {PASSWORD!r}, name="Sam Patel")
        home.memberships.create(user=nurse, role="staff")
        rex = home.patients.create(code="RECLINED", name="Rex Doyle", height_cm=170)
        sensors.give("89", rex, placement="chest", start=timezone.now() - timedelta(days=3), by=nurse)
        result = str(rex.id)
    """)
    his = f"patient_id = '{patient_id.replace('-', '')}'"
    page = new_page(viewport=PHONE, has_touch=True)
    sign_in(page, server, EMAIL, PASSWORD)

    def upload(start, seed):
        card = write_cwa(
            tmp_path / f"{seed}.cwa", simulate(SCRIPT, rate_hz=25, seed=seed), start=start, serial=89
        )
        page.goto(f"{server.url}/upload/")
        page.set_input_files("#files", card)
        wait_until(lambda: states() == ["done"] * (seed + 1), "the cards to be analysed")

    def states():
        return [card["state"] for card in server.query(f"SELECT state FROM recordings_recording WHERE {his}")]

    def open_day(start):
        page.goto(f"{server.url}/residents/{patient_id}/days/{start.date()}/")
        page.wait_for_selector("html[data-charts=drawn]")

    def now():
        return datetime.now(zone).replace(tzinfo=None, microsecond=0)

    first = (now() - timedelta(days=1)).replace(hour=20, minute=0, second=0)
    upload(first, seed=0)
    open_day(first)
    expect(page.locator("p.doubt")).to_contain_text("1 h 20 min: A bed could not be told from a chair")
    expect(page.get_by_role("button", name="in doubt").first).to_be_visible()

    page.locator(".timeline .bars .point").last.tap(force=True)
    expect(page.locator("#correct option:checked")).to_contain_text("20:42 to 21:22")
    assert_accessible(page)
    page.get_by_role("button", name="In a chair").tap()
    expect(page.locator("#corrections")).to_contain_text("Corrected by Sam Patel")
    expect(page.locator("p.doubt")).to_contain_text("In doubt for 40 min")

    page.goto(server.url)
    page.get_by_role("link", name="Bedside check").tap()
    page.get_by_role("link", name="Rex Doyle").tap()
    page.get_by_role("button", name="In a chair").tap()
    expect(page.get_by_text("The check of Rex Doyle is saved")).to_be_visible()
    second = now() - CHECKED_AFTER
    upload(second, seed=1)

    for start in (first, second):
        open_day(start)
        expect(page.locator("[data-figure=sit_s]").first).to_have_text("1 h 20 min")
        expect(page.locator("[data-figure=lie_s]").first).to_have_text("0 min")
        assert page.locator("p.doubt, .badge.mark").all_text_contents() == []
    assert server.query(f"SELECT id FROM trends_flag WHERE {his}") == []
