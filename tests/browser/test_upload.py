"""The upload page in Chromium, against a real web server and a real worker."""

import hashlib
import re
from datetime import datetime, timedelta
from itertools import count
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from analysis.simulation import Fall, Sit, Stand, Walk, simulate, write_csv, write_cwa
from tests.support.browser import PHONE, assert_accessible, expect_problem, sign_in

EMAIL, PASSWORD = "uploader@example.org", "a long test password"
START = (datetime.now() - timedelta(days=2)).replace(hour=9, minute=0, second=0, microsecond=0)
CHUNKS = "**/uploads/files/**"
ERASE = "The card can be erased."


@pytest.fixture(scope="module")
def residents(server):
    """Ids by name. Sensor 41 was registered for Dora only just now."""
    return server.python(f"""
        from datetime import UTC, datetime
        from monitoring.accounts.models import Home, Membership, Role, User
        from monitoring.patients.models import Device, Patient

        home = Home.objects.create(name="Upload House", time_zone="Europe/Paris")
        user = User.objects.create_user({EMAIL!r}, {PASSWORD!r}, name="Sam Patel")
        Membership.objects.create(user=user, home=home, role=Role.STAFF)
        result = {{name: Patient.objects.create(home=home, code=name, name=name).id for name in
                   ["Anna", "Bea", "Carl", "Dora", "Eva"]}}
        logger = Device.objects.create(home=home, serial="logger")
        logger.assignments.create(patient_id=result["Eva"], placement="hip")
        Device.objects.create(home=home, serial="41").assignments.create(
            patient_id=result["Dora"], placement="chest", start=datetime.now(UTC)
        )
    """)


@pytest.fixture
def page(page, server, residents):
    sign_in(page, server, EMAIL, PASSWORD)
    page.goto(f"{server.url}/upload/")
    return page


def send(page, files, resident=""):
    page.select_option("#upload [name=patient]", resident)
    page.set_input_files("#files", files)


def batch_of(page, text):
    return page.locator(".batch", has_text=text)


def unfold(upload):
    """Only the first few results that need something are open, and earlier tests leave some."""
    for line in upload.locator("details:not([open]) > summary").element_handles():
        line.click()


def confirm(upload):
    """These cards are far shorter than a week."""
    expect(upload).to_contain_text("7 days expected")
    unfold(upload)
    upload.get_by_role("button", name="Nothing more is needed").click()
    expect(upload).to_contain_text(ERASE)


def test_a_file_goes_through_a_worker_to_the_chart_and_its_fall_is_reviewed(page, residents, tmp_path):
    script = [Sit(30), Walk(120), Fall(30), Stand(20), Sit(20)]
    page.click("#upload summary")
    page.fill("#upload [name=start]", f"{START:%Y-%m-%dT%H:%M}")
    send(page, write_csv(tmp_path / "walk.csv.gz", simulate(script)), residents["Anna"])
    upload = batch_of(page, "walk.csv.gz")
    confirm(upload)
    expect(upload).to_contain_text("1 day added.")
    expect(page.locator("#upload [name=start]")).to_have_value("")
    assert_accessible(page)

    upload.get_by_role("link", name="See the days").click()
    page.wait_for_selector("html[data-charts=drawn]")
    chart = page.locator("[data-chart=measure][data-measure=walk_s]")
    walked = chart.evaluate("chart => chart.data[0].y.filter(value => value !== null)")
    assert walked == [pytest.approx(120, rel=0.15)]

    page.get_by_label("This resident").get_by_role("link", name="Falls").click()
    page.locator(".fall h3 a").click()
    expect(page.locator(".trace polyline")).to_have_count(2)
    assert_accessible(page)
    page.get_by_role("button", name="Not a fall").click()
    expect(page.locator(".fall")).to_contain_text("Dismissed by Sam Patel")


def test_a_dropped_upload_resumes_by_itself_and_after_the_page_was_closed(page, residents, tmp_path):
    card = write_cwa(
        tmp_path / "long.cwa", simulate([Walk(60), Sit(9000)], rate_hz=100), start=START, serial=2
    )
    assert card.stat().st_size > 3 << 20
    arrived, number, line = [], count(), SimpleNamespace(cut=True)

    def unsteady(route):
        """The first chunk arrives but its answer is lost, the next gets through, then the line is cut."""
        turn = next(number)
        if turn > 2 and line.cut:
            return route.abort()
        response = route.fetch()
        arrived.append((int(route.request.headers["upload-offset"]), response.json()["received"]))
        return route.fulfill(response=response) if turn else route.abort()

    page.route(CHUNKS, unsteady)
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(f"{page.url}?patient={residents['Bea']}")
    page.set_input_files("#files", card)
    expect(page.locator("#upload [name=patient]")).to_have_value("")  # the next card is somebody else's
    expect(batch_of(page, "long.cwa")).to_contain_text(re.compile(r"Uploading: [12]\.\d MB"))
    expect(batch_of(page, "long.cwa")).to_contain_text("The connection was lost.")
    page.goto(page.url.partition("?")[0])
    expect(batch_of(page, "long.cwa")).to_contain_text("Only part of it has arrived.")
    expect_problem(page, "ERR_FAILED")

    before = len(arrived)
    line.cut = False
    send(page, card)
    confirm(batch_of(page, "Bea"))
    expect(batch_of(page, "long.cwa")).to_have_count(1)
    assert arrived[before][0] == arrived[before - 1][1] > 1 << 20
    batch_of(page, "Bea").get_by_role("link", name="Details and corrections").click()
    expect(page.locator("code")).to_have_text(hashlib.sha256(card.read_bytes()).hexdigest())
    assert_accessible(page)

    page.get_by_role("link", name="Correct the clock").click()
    page.fill("[name=start]", "2025-03-10T09:00")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".recording")).to_contain_text("10 Mar 2025, 09:00")
    expect(page.locator(".recording .badge")).to_have_text("Done")


def test_a_folder_is_matched_to_its_resident_on_a_phone_by_keyboard(page, tmp_path):
    page.set_viewport_size(PHONE)
    (folder := tmp_path / "AX3").mkdir()
    write_cwa(folder / "CWA-DATA.CWA", simulate([Walk(40)]), start=START, serial=41)
    (folder / "settings.ini").write_text("rate = 50\n")
    page.focus("#files")
    page.keyboard.press("Tab")
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Space")
    chooser.value.set_files(folder)

    upload = batch_of(page, "CWA-DATA.CWA")
    expect(upload.get_by_label("Whose card is this?").locator(":checked")).to_have_text("Dora")
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    upload.get_by_role("button", name="Continue").press("Enter")
    expect(upload).to_contain_text("1 day added.")
    expect(upload.locator(".recording")).to_be_focused()


def test_dropped_files_each_get_their_own_answer(page, residents, tmp_path):
    undated = write_csv(tmp_path / "undated.csv", simulate([Walk(30)])).read_text()
    files = page.evaluate_handle(
        """files => {
            const transfer = new DataTransfer();
            for (const [name, text] of Object.entries(files)) transfer.items.add(new File([text], name));
            return transfer;
        }""",
        {"undated.csv": undated, "<i>menu.csv": "soup,fish\n"},
    )
    page.select_option("#upload [name=patient]", residents["Carl"])
    page.dispatch_event("#drop", "drop", {"dataTransfer": files})

    upload = batch_of(page, "Carl")
    expect(upload).to_contain_text("Do not erase the card yet.")
    expect(upload.locator(".recording", has_text="<i>menu.csv")).to_contain_text("Could not be used")
    expect(upload.get_by_label("Start time")).to_be_attached()
    unfold(upload)
    upload.get_by_label("Start time").fill("2999-01-01T09:00")
    upload.get_by_role("button", name="Continue").click()
    expect(upload).to_contain_text("This time has not come yet.")
    upload.get_by_label("Start time").fill(f"{START:%Y-%m-%dT%H:%M}")
    upload.get_by_role("button", name="Continue").click()
    expect(upload).to_contain_text("1 day added.")
    expect(upload).to_contain_text("Do not erase the card yet.")


def test_a_card_without_a_serial_number_goes_from_its_residents_line_in_the_round(page, tmp_path):
    line = page.locator("#round li", has_text="Eva")
    with page.expect_file_chooser() as chooser:
        line.get_by_role("link", name="Upload").click()
    chooser.value.set_files(write_csv(tmp_path / "logger.csv", simulate([Walk(30)]), start=START))
    confirm(batch_of(page, "logger.csv"))
    expect(line).to_contain_text("Can be erased")
