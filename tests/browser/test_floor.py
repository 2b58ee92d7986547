"""The care staff's side of the loop, through a real server and worker."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from analysis.simulation import Fall, Sit, Stand, Walk, simulate, write_cwa
from tests.browser.keyboard import check, follow, press, type_in
from tests.support.browser import PHONE, expect_problem, sign_in

PASSWORD = "plum kettle lantern"


def _home(server, name, more):
    """A home whose nurse is `name`@floor.example."""
    server.python(f"""
        from datetime import timedelta
        from django.utils import timezone
        from monitoring.accounts.models import Home, User
        home = Home.objects.create(name="The Limes", contact_phone="020 7946 0000", simulated=True)
        nurse = User.objects.create_user("{name}@floor.example", {PASSWORD!r}, name="Sam Patel")
        home.memberships.create(user=nurse, role="staff")
        today = home.today()
        {more}
    """)


def test_a_fall_goes_from_a_card_to_the_family(server, page, new_page, tmp_path):
    resident = f"""
        from monitoring.family import sharing
        from monitoring.patients import sensors
        from monitoring.trends.refresh import refresh
        alice = home.patients.create(code="R1", name="Alice Moreau", unit=home.units.create(name="Garden"))
        sensors.give("77", alice, placement="waist", start=timezone.now() - timedelta(days=40), by=nurse)
        sharing.grant(alice, User.objects.create_user("rita@floor.example", {PASSWORD!r}), by=nurse)
        for day in (today - timedelta(days=ago) for ago in range(2, 30)):
            alice.days.create(date=day, valid=True, wear_s=80000, walk_s=2400, steps=3600)
        refresh(alice)
    """
    _home(server, "sam", resident)
    start = (datetime.now(UTC) - timedelta(days=1)).replace(
        hour=10, minute=0, second=0, microsecond=0, tzinfo=None
    )
    script = [Sit(60), Stand(10), Walk(60), Fall(60), Stand(20), Walk(30)]
    card = write_cwa(tmp_path / "card.cwa", simulate(script), start=start, serial=77)
    phone = new_page(viewport=PHONE)
    sign_in(phone, server, "rita@floor.example", PASSWORD)
    expect(phone.locator("#week")).to_contain_text("About as active as usual.")

    def family_has_neither_news_nor_comfort():
        phone.reload()
        expect(phone.locator("#week")).to_contain_text("Here is the week in figures.")
        expect(phone.locator("#week")).not_to_contain_text(re.compile("fall|as usual", re.IGNORECASE))

    sign_in(page, server, "sam@floor.example", PASSWORD)
    page.get_by_role("link", name="Upload a card").click()
    page.set_input_files("#files", card)
    page.get_by_role("button", name="Nothing more is needed").click()  # it is far shorter than a week
    expect(page.locator("#uploads summary")).to_contain_text("Can be erased")
    family_has_neither_news_nor_comfort()

    page.get_by_role("link", name="To do").click()
    page.locator("#falls").get_by_role("link", name=re.compile("10:02")).click()
    expect(page.locator(".fall")).to_contain_text("Just before it: walking.")
    page.go_back()
    follow(page, "It was a fall")
    page.get_by_label("Where?").select_option(label="Corridor or stairs")
    for answer in ("Minor", "They did not go", "Not yet"):
        page.get_by_role("radio", name=answer).check()
    type_in(page, "Note", "Loose slipper")
    press(page, "Save")
    expect(page.locator("#families")).to_contain_text("Alice Moreau")
    family_has_neither_news_nor_comfort()

    page.get_by_role("button", name="The family has been told").click()
    expect(page.get_by_role("heading", level=2)).to_have_text(["Nothing to do"])
    phone.reload()
    check(phone)
    expect(phone.locator("#falls")).to_contain_text(
        f"{start:%A} {start.day} {start:%B}. A fall in a corridor or on the stairs. They had a minor injury."
    )
    expect(phone.locator("main")).not_to_contain_text("slipper")
    expect(phone.get_by_role("link", name="Call")).to_have_attribute("href", "tel:02079460000")
    follow(page, "Falls")
    expect(page.get_by_role("row", name="Alice Moreau")).to_contain_text("Family told")


@pytest.mark.parametrize(
    ("language", "caption"),
    [("en-gb", r"Instructions \d+ more on the screen"), ("fr", r"Consignes \d+ de plus à l.écran")],
    ids=["English", "French"],
)
def test_a_busy_to_do_list_prints_on_one_page(server, page, language, caption):
    work = f"""
        Home.objects.filter(id=home.id).update(language={language!r})
        for n in range(40):
            name = "Wilhelmina Montgomery-Worthington" if n % 4 == 0 else "Ann Lee"
            resident = home.patients.create(code=f"R{{n}}", name=name, room=f"1{{n}}")
            text = ("Weigh her on Monday morning. ", "WATCH HOW MUCH SHE DRINKS. ")[n % 2] * (n % 5 + 1)
            status = ("possible", "confirmed")[n % 2]
            resident.instructions.create(author=nurse, text=text, due=today)
            resident.observations.create(author=nurse, text=text, date=today)
            resident.falls.create(occurred_at=timezone.now(), date=today, status=status)
            resident.stays_away.create(start=today)
    """
    _home(server, f"pat-{language}", work)
    sign_in(page, server, f"pat-{language}@floor.example", PASSWORD)
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 1
    page.emulate_media(media="print")
    assert page.locator(".handover tr:visible").count() > 15
    page.set_viewport_size({"width": round(182 * 96 / 25.4), "height": 768})
    # Of 269 mm between the margins, with the banner.
    assert (
        page.locator(".handover").evaluate("sheet => sheet.getBoundingClientRect().bottom") > 255 * 96 / 25.4
    )
    expect(page.locator(".handover caption").first).to_have_text(re.compile(caption))


def test_two_colleagues_with_the_same_page_open_lose_nothing(server, page, new_page):
    record = f"""
        colleague = User.objects.create_user("hugo@floor.example", {PASSWORD!r}, name="Hugo Blanc")
        for person in (nurse, colleague):
            home.memberships.create(user=person, role="geriatrician")
        alice = home.patients.create(code="R1", name="Alice Moreau", room="12")
        night = timezone.now().replace(2025, 3, 10, 3, 0)
        alice.falls.create(occurred_at=night, date="2025-03-10", detected=True)
        alice.notes.create(author=nurse, start=today, text="Cough")
        from monitoring.trends.refresh import refresh
        for ago in range(1, 37):
            share = 1 if ago > 8 else 0.1
            day = today - timedelta(days=ago)
            alice.days.create(date=day, valid=True, wear_s=80000, walk_s=2400 * share, steps=3600 * share)
        refresh(alice)
    """
    _home(server, "kim", record)
    sam, hugo = page, new_page(viewport=PHONE)
    sign_in(sam, server, "kim@floor.example", PASSWORD)
    sign_in(hugo, server, "hugo@floor.example", PASSWORD)

    def click(who, name, role="button"):
        with who.expect_navigation():
            who.get_by_role(role, name=name).first.click()

    def both_open(*links):
        for who in (sam, hugo):
            who.goto(server.url)
            for name in links:
                click(who, name, "link")

    def outcome(who, note, *answers):
        who.get_by_label("Where?").select_option(label="Their room")
        for answer in answers:
            who.get_by_role("radio", name=answer).check()
        who.get_by_role("textbox", name="Note").fill(note)

    def hugo_is_told(words):
        expect(hugo.locator("#theirs")).to_contain_text(re.compile(f"by Sam Patel.*{words}", re.DOTALL))
        expect_problem(hugo, "409")

    both_open("To do")
    second_tab = hugo.context.new_page()
    second_tab.goto(hugo.url)
    for who in (sam, second_tab):
        click(who, "It was a fall", "link")
    outcome(sam, "Broken wrist", "Serious", "Seen there", "Yes, they")
    click(sam, "Save")
    click(hugo, "Not a fall")
    hugo_is_told("Serious injury")
    click(hugo, "Leave it as it is", "link")
    outcome(second_tab, "A graze", "Minor", "They did not go", "Not yet")
    click(second_tab, "Save")
    expect(second_tab.locator("#theirs")).to_contain_text("Broken wrist")
    expect(second_tab.get_by_label("Note")).to_have_value("A graze")
    check(second_tab)

    both_open("Alice Moreau")
    resident = hugo.url
    hugo.goto(resident + "falls/add/")
    hugo.get_by_label("Date").fill("2025-03-10")
    hugo.get_by_label("Time").fill("03:05")
    outcome(hugo, "Found by the door", "No injury", "They did not go", "Not yet")
    click(hugo, "Add the fall")
    hugo.get_by_role("radio", name="keep what Sam Patel recorded").check()
    click(hugo, "Add the fall")
    expect(hugo.locator(".fall")).to_contain_text(re.compile("Serious injury.*wrist.*by the door", re.DOTALL))
    expect(hugo.locator("#versions")).to_contain_text(re.compile("Hugo Blanc.*Sam Patel", re.DOTALL))

    hugo.goto(resident)
    for who, note, verdict in ((sam, "Chest infection", "Acknowledge"), (hugo, "Loose strap", "Dismiss")):
        who.get_by_label("Your note").fill(note)
        click(who, verdict)
    hugo_is_told("Acknowledged.*Chest infection")
    expect(hugo.get_by_label("Note")).to_have_value("Loose strap")

    for who in (sam, hugo):
        who.goto(resident + "details/edit/")
    for who, label, value in ((sam, "Room", "14"), (hugo, "Height", "158")):
        who.get_by_label(label).fill(value)
        click(who, "Save")
    hugo_is_told("Room: 14")
    click(hugo, "Save mine")
    expect(hugo.locator(".facts")).to_contain_text(re.compile("Room.?14.*158 cm", re.DOTALL))

    hugo.goto(resident)
    hugo.locator("#record summary").first.click()
    click(hugo, "Edit", "link")
    hugo.get_by_label("Details").fill("Pneumonia")
    click(hugo, "Save")
    expect(hugo.locator("#record")).to_contain_text("Pneumonia (Sam Patel)")
