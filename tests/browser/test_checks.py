"""A nurse checks the sensor at the bedside on a phone, through a real server and worker."""

import re
from datetime import datetime, timedelta

from playwright.sync_api import expect

from analysis.simulation import Sit, Stand, Walk, simulate, write_cwa
from tests.support.browser import PHONE, assert_accessible, expect_problem, sign_in

EMAIL, PASSWORD = "checks@example.org", "a long test password"
WALK_S, STEPS = 12, 20


def test_a_walk_counted_at_the_bedside_stands_beside_a_card_whose_clock_is_off(server, new_page, tmp_path):
    patient_id = server.python(f"""
        from datetime import timedelta
        from django.utils import timezone
        from monitoring.accounts.models import Home, User
        from monitoring.patients import sensors
        home = Home.objects.create(name="Check House", time_zone="UTC")
        nurse = User.objects.create_user({EMAIL!r}, {PASSWORD!r}, name="Sam Patel")
        home.memberships.create(user=nurse, role="staff")
        ada = home.patients.create(code="CHECKED", name="Ada Byrne", room="4", height_cm=165)
        sensors.give("88", ada, placement="waist", start=timezone.now() - timedelta(hours=1), by=nurse)
        result = ada.id.hex
    """)
    page = new_page(viewport=PHONE, has_touch=True)
    sign_in(page, server, EMAIL, PASSWORD)

    def button(name):
        return page.get_by_role("button", name=name, exact=True)

    def saved():
        return server.query(
            f"SELECT kind, at FROM checks_check WHERE patient_id = '{patient_id}' ORDER BY at"
        )

    page.locator("#checks").get_by_role("link", name="Check").tap()
    assert_accessible(page)
    button("Start").tap()
    page.wait_for_timeout(1000 * WALK_S)
    button("Stop").tap()
    button("On their feet").tap()
    expect(page.get_by_text("The timed check below is not saved yet.")).to_be_visible()
    page.get_by_label("Steps counted").fill("900")
    button("Save").tap()
    expect(page.locator(".field", has_text="Steps counted")).to_contain_text("nobody walks so fast")
    expect_problem(page, "400")

    page.get_by_label("Steps counted").fill(str(STEPS))
    page.route("**/checks/now/*", lambda route: route.abort())
    button("Save").dblclick()
    expect(page.get_by_text("Kept on this phone, and not sent yet")).to_be_visible()
    page.get_by_role("link", name="Back").tap()
    expect(page.get_by_text("Kept on this phone, and not sent yet")).to_be_visible()
    assert [each["kind"] for each in saved()] == ["seen"]
    page.unroute("**/checks/now/*")
    expect(page.get_by_text("are now saved")).to_be_visible()
    expect_problem(page, "ERR_FAILED")

    page.get_by_role("link", name="Bedside check").tap()
    page.get_by_role("link", name="Ada Byrne").tap()
    button("In a chair").dblclick()
    expect(page.get_by_text("The check of Ada Byrne is saved: In a chair.")).to_be_visible()
    expect(page.locator("#checks li p")).to_have_text("Seen in bed")
    walk, *sightings = saved()
    assert [each["kind"] for each in (walk, *sightings)] == ["walk", "seen", "seen"]

    script = [Sit(600), Stand(10), Walk(WALK_S, cadence_spm=60 * STEPS / WALK_S), Stand(10), Sit(200)]
    set_off = datetime.fromisoformat(str(walk["at"])).replace(tzinfo=None)
    start = (set_off - timedelta(seconds=610, minutes=3)).replace(microsecond=0)
    page.get_by_role("link", name="Upload a card").tap()
    page.set_input_files("#files", write_cwa(tmp_path / "card.cwa", simulate(script), start=start, serial=88))
    expect(page.locator("#uploads summary")).to_contain_text("until")

    page.goto(server.url)
    page.locator("#checks").get_by_role("link", name="Ada Byrne", exact=True).tap()
    row = page.get_by_role("row").filter(has_text="Counted walk")
    expect(row.locator("[data-label=Seen]")).to_contain_text(f"{STEPS} steps")
    expect(row.locator("[data-label=Measured]")).to_contain_text(
        re.compile(r"(19|20|21)\ssteps .*m/s\s+Agrees")
    )
    expect(page.get_by_text(re.compile(r"(2 min 5[7-9]|3 min 0[0-3]) s behind"))).to_be_visible()
    assert_accessible(page)
    button("Correct the clock").tap()
    expect(page.get_by_text("The clock is corrected.")).to_be_visible()
    (compared,) = server.query(
        "SELECT offset_s FROM checks_comparison JOIN checks_check ON id = bedside_id "
        f"WHERE patient_id = '{patient_id}' AND kind = 'walk'"
    )
    assert abs(compared["offset_s"]) < 2


def test_a_french_stopwatch_and_outbox_keep_the_tenths_of_a_second(server, new_page):
    patient_id, path = server.python(f"""
        from django.urls import reverse
        from monitoring.accounts.models import Home, User
        home = Home.objects.create(name="Les Tilleuls", language="fr")
        nurse = User.objects.create_user("fr-{EMAIL}", {PASSWORD!r}, name="Sam Patel")
        home.memberships.create(user=nurse, role="staff")
        ada = home.patients.create(code="VIRGULE", name="Ada Byrne")
        result = [ada.id.hex, reverse("checks:bedside", args=[ada.id])]
    """)
    page = new_page(viewport=PHONE)  # an English browser
    sign_in(page, server, f"fr-{EMAIL}", PASSWORD)
    page.goto(server.url + path)
    page.route("**/checks/now/*", lambda route: route.abort())

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    expect(page.get_by_role("timer")).to_have_text("0,0")
    page.get_by_label("Secondes").fill("12,5")
    page.get_by_label("Pas comptés").fill("900")
    press("Enregistrer")
    expect(page.locator("[data-count]")).to_have_text("1")
    page.wait_for_timeout(2_100)  # until then, a second tap is taken for a slip
    page.evaluate("() => { window.frozen = Date.now(); Date.now = () => frozen; }")
    press("Démarrer")
    page.evaluate("frozen += 12_500")
    press("Arrêter")
    expect(page.get_by_role("timer")).to_have_text("12,5")
    expect(page.get_by_label("Secondes")).to_have_value("12,5")
    page.get_by_label("Pas comptés").fill("20")
    page.get_by_label("Distance").fill("7,5")
    press("Enregistrer")
    expect(page.locator("[data-count]")).to_have_text("2")

    page.unroute("**/checks/now/*")
    expect(page.locator("[data-why]")).to_contain_text("Secondes : 12,5 · Pas comptés : 900.")
    expect(page.locator("[data-waiting]")).to_be_hidden()
    (saved,) = server.query(f"SELECT * FROM checks_check WHERE patient_id = '{patient_id}'")
    assert (saved["duration_s"], saved["steps"], saved["distance_m"]) == (12.5, 20, 7.5)
    expect_problem(page, "ERR_FAILED")
    expect_problem(page, "400")
