"""A geriatrician in the demo home, whose flags all come from the real day and flag code."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import PHONE, assert_accessible, sign_in
from tests.support.waiting import wait_until

MARKUP = '<a href="https://elsewhere.example">x</a> <b>bold</b> &lt; %{x}'


@pytest.fixture
def open_as(demo_server, new_page):
    def signed_in(role, **options):
        page = new_page(**options)
        sign_in(page, demo_server, *demo_server.sign_ins[role])
        return page

    return signed_in


def follow(page, name):
    page.get_by_role("link", name=name).first.click()
    page.wait_for_load_state()
    if page.locator("#chart-data").count():
        page.wait_for_selector("html[data-charts=drawn]")


def row_of(page, name):
    return page.get_by_role("row").filter(has_text=name)


def test_from_the_list_to_a_flag_to_its_day_and_acknowledging_it(open_as):
    page = open_as("geriatrician")
    expect(page.locator("tbody tr").first).to_contain_text("Harold Finch")
    assert_accessible(page)

    follow(page, "Sudden drop")
    expect(page.locator(".lead")).to_have_text(re.compile(r"Walking 1\d min a day since .*, usually 4\d \("))
    assert_accessible(page)

    follow(page, "First day")
    expect(page.locator("[data-chart=timeline]")).to_contain_text("Lying")
    assert_accessible(page)

    page.get_by_label("Your note").fill("Chest infection, on antibiotics")
    page.get_by_role("button", name="Acknowledge").click()
    expect(page.get_by_role("status")).to_have_text("The flag is acknowledged.")
    follow(page, "Residents")
    expect(row_of(page, "Harold Finch")).to_contain_text("Acknowledged")


def test_each_simulated_story_is_told(open_as, demo_server):
    page = open_as("geriatrician")
    for name, words in {
        "Odette Laurent": "No decline found up to",
        "Marguerite Bell": "Gradual decline",
        "Harold Finch": "1 possible fall to review",
        "Rosa Almeida": "Sudden drop, recovered by",
        "Walter Novak": "More restless nights",
        "Samuel Osei": "Worn long enough on only",
        "Irène Vidal": "Building a baseline",
        "Edith Marsh": "Card overdue",
        "Agnes Whitlock": "No decline found up to",
        "Tomasz Wrona": "Admitted to hospital",
    }.items():
        expect(row_of(page, name)).to_contain_text(words)
    flags = (
        "select f.id from trends_flag f join patients_patient p on p.id = patient_id where code != 'SIM-7'"
    )
    assert len(demo_server.query(flags)) == 4  # the newcomer's depend on what has been uploaded


def test_the_first_screenful_tells_the_story_and_the_nights_unfold(open_as):
    page = open_as("geriatrician")
    follow(page, "Rosa Almeida")
    for words in ("recovered by", "Afraid to walk", "She walked to lunch", "People often recover"):
        expect(page.get_by_text(words).first).to_be_in_viewport(ratio=1)
    page.locator("#more summary").click()
    page.locator("[data-chart=picture] .point").last.scroll_into_view_if_needed()
    page.locator("[data-chart=picture] .point").last.hover(force=True)
    expect(page.locator(".chart-tip")).to_contain_text(re.compile(r"Out of bed at 0\d:\d\d for \d min"))


def test_a_note_stays_text_on_the_charts_and_a_point_opens_its_day(open_as):
    page = open_as("geriatrician")
    follow(page, "Edith Marsh")
    follow(page, "Add a note")
    page.get_by_label("Details").fill(MARKUP)
    page.get_by_role("button", name="Save").click()
    page.wait_for_selector("html[data-charts=drawn]")
    assert_accessible(page)

    page.locator("[data-chart=events]").scroll_into_view_if_needed()
    page.locator("[data-chart=events] .point").first.hover(force=True)
    expect(page.locator(".chart-tip")).to_contain_text(MARKUP)

    page.locator("#more summary").click()
    follow(page, "Chart of Steps")
    page.wait_for_selector("[data-measure=steps] .point")
    steps = page.locator("[data-measure=steps]")
    steps.locator(".point").first.scroll_into_view_if_needed()
    shown = steps.evaluate("chart => chart.data[0].y[0]")
    steps.locator(".point").first.click(force=True)
    expect(page.locator(".tiles [data-figure=steps]")).to_have_text(f"{shown:,}")

    page.get_by_role("button", name="Steps", exact=True).press("Enter")
    expect(page.get_by_role("dialog", name="Steps")).to_contain_text("either foot landed")
    assert_accessible(page)
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Steps", exact=True)).to_be_focused()


def test_the_pages_fit_a_phone_and_the_report_two_sheets(open_as):
    page = open_as("geriatrician", viewport=PHONE)
    for link in ("Residents", "Rosa Almeida", "Report"):
        follow(page, link)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert_accessible(page)
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 2


def test_the_overview_fits_a_phone_without_scrolling_sideways(open_as):
    page = open_as("manager", viewport=PHONE)
    follow(page, "Home")
    edges = page.locator("main td").evaluate_all("all => all.map(td => td.getBoundingClientRect().right)")
    assert max(edges) < PHONE["width"]


def test_the_demo_analyses_a_sample_card_and_offers_the_next(open_as, demo_server):
    def states():
        cards = demo_server.query("select state from recordings_recording where name like 'simulated-card-%'")
        return [card["state"] for card in cards]

    wait_until(lambda: states() == ["done"], "the sample card to be analysed")
    assert demo_server.query("select 1 from trends_summary where baseline_days = 9")
    page = open_as("staff")
    follow(page, "Upload")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download a simulated card").click()
    page.set_input_files("#files", download.value.path())
    expect(page.locator(".batch", has_text="The card can be erased")).to_have_count(1)
    expect(page.locator("#uploads")).not_to_contain_text("Check the sensor")


def test_seeding_again_changes_nothing_but_the_passwords(demo_server):
    before, after, kept = demo_server.python("""
        from django.db import transaction
        from monitoring.accounts.models import User
        from monitoring.demo.seed import seed_demo
        from monitoring.recordings.models import Recording

        with transaction.atomic():
            counts = lambda: [User.objects.count(), Recording.objects.count()]
            before, sign_ins = counts(), seed_demo()
            works = [User.objects.get(email=email).check_password(word) for _, email, word in sign_ins]
            result = before, counts(), [word for (_, _, word), good in zip(sign_ins, works) if good]
            transaction.set_rollback(True)
    """)
    assert before == after
    assert len(set(kept) - {password for _, password in demo_server.sign_ins.values()}) == 4
