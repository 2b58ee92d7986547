"""Each role's journey, by keyboard, through a real server."""

from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from analysis.simulation import Fall, Sit, Stand, Walk, simulate, write_csv
from tests.browser.keyboard import check, follow, press, reach, tick, type_in
from tests.support.browser import PHONE, expect_problem, sign_in

PASSWORD = "plum kettle lantern"


def _create_account(page, name):
    check(page)
    type_in(page, "Your name", name)
    type_in(page, "Choose a password", PASSWORD)
    type_in(page, "Type it again", PASSWORD)
    press(page, "Create my account")


def _home_with(server, role, more=""):
    """A home with one resident and one person in this role. Returns that person's address."""
    email = f"{role}@journeys.example"
    server.python(f"""
        from datetime import timedelta
        from django.utils import timezone
        from monitoring.accounts.models import Home, User
        from monitoring.patients import sensors
        home = Home.objects.create(name="The Limes")
        user = User.objects.create_user({email!r}, {PASSWORD!r}, name="Grace Okafor")
        home.memberships.create(user=user, role={role!r})
        patient = home.patients.create(code="R1", name="Alice Moreau")
        sensors.give("S1", patient, placement="waist", start=timezone.now() - timedelta(days=30), by=user)
        {more}
    """)
    return email


def test_a_manager_sets_up_a_new_home(new_server, new_page, tmp_path):
    server, page = new_server().start(), new_page(timezone_id="Europe/Paris")
    page.goto(server.first_home_link)
    check(page)
    expect(page.get_by_label("Time zone")).to_have_value("Europe/Paris")
    type_in(page, "Name of the home", "The Limes")
    type_in(page, "Your name", "Maria Keller")
    type_in(page, "E-mail address", "maria@example.org")
    type_in(page, "Choose a password", PASSWORD)
    type_in(page, "Type it again", PASSWORD)
    press(page, "Create the home")

    follow(page, "Add residents")
    follow(page, "Import a list")
    (tmp_path / "list.csv").write_text("Name;Room\nAlice Moreau;12\nBob Novak;14\n")
    reach(page, page.get_by_label("Your list"))
    page.get_by_label("Your list").set_input_files(tmp_path / "list.csv")
    press(page, "Check the list")
    press(page, "Admit 2 residents")
    follow(page, "Give a sensor")
    type_in(page, "Serial number", "41001")
    type_in(page, "Worn on", "Waist")
    press(page, "Give the sensor")
    expect(page.get_by_role("status")).to_have_text("Alice Moreau has sensor 41001.")

    follow(page, "Home")
    follow(page, "People")
    type_in(page, "E-mail address", "sam@example.org")
    tick(page, "Care staff: residents")
    press(page, "Invite")
    colleague = new_page()
    colleague.goto(page.get_by_label("Link to pass on").input_value())
    _create_account(colleague, "Sam Patel")
    expect(colleague.get_by_role("navigation", name="Main").get_by_role("link")).to_have_text(
        ["To do", "Upload", "Falls", "Register", "Sensors"]
    )

    follow(page, "Settings")
    type_in(page, "Days between cards", "14")
    press(page, "Save the settings")
    follow(page, "Audit log")
    expect(page.get_by_role("row").nth(1)).to_contain_text("Changed settings: days between cards")
    expect(page.get_by_role("row", name="Joined as staff")).to_contain_text("sam@example.org")
    assert not any(name in server.output for name in ("Alice", "Moreau", "Maria", "@example.org"))


def test_staff_upload_a_card_and_clear_the_to_do_list(server, page, tmp_path):
    day = [Walk(60), Sit(120), Stand(10), Walk(40), Fall(60), Stand(20), Walk(60)]
    card = write_csv(tmp_path / "card.csv", simulate(day, rate_hz=50))
    sign_in(page, server, _home_with(server, "staff"), PASSWORD)
    check(page)
    expect(page.locator("#cards")).to_contain_text("No card yet")

    follow(page, "Upload : Alice Moreau")
    page.set_input_files("#files", card)
    expect(page.locator("#uploads").get_by_text("Needs an answer")).to_be_visible()

    follow(page, "To do")
    follow(page, "Answer")
    start = page.locator("main input[type=datetime-local]").first
    reach(page, start)
    start.fill(f"{datetime.now(UTC) - timedelta(days=1):%Y-%m-%d}T10:00")
    page.keyboard.press("Enter")
    expect(page.get_by_text("of the 7 days expected, and runs until")).to_be_visible()
    press(page, "Nothing more is needed from this card")
    expect(page.get_by_text("The card can be erased")).to_be_visible()

    follow(page, "To do")
    expect(page.get_by_role("heading", level=2)).to_have_text(["Possible falls to check 1"])
    press(page, "Not a fall")
    expect(page.get_by_role("heading", level=2)).to_have_text(["Nothing to do"])


def test_a_relative_goes_from_invitation_to_summary_and_then_loses_access(server, page, new_page):
    days = (
        "from monitoring.trends.refresh import refresh; "
        "[patient.days.create(date=home.today() - timedelta(days=n), valid=True, wear_s=80000, "
        "walk_s=2400, steps=3600) for n in range(1, 29)]; refresh(patient)"
    )
    sign_in(page, server, _home_with(server, "geriatrician", days), PASSWORD)
    follow(page, "Register")
    follow(page, "Alice Moreau")
    follow(page, "Family")
    type_in(page, "New message", "She enjoyed the concert.")
    press(page, "Put it on the summary")
    follow(page, "Invite a relative")
    type_in(page, "e-mail address", "rita@journeys.example")
    tick(page, "The resident")
    press(page, "Record the consent and invite")

    phone = new_page(viewport=PHONE)
    phone.goto(page.get_by_label("Link to pass on").input_value())
    _create_account(phone, "Rita Moreau")
    expect(phone.locator("#week")).to_contain_text("About 40 min a day, much as usual.")
    expect(phone.get_by_text("She enjoyed the concert.")).to_be_visible()
    expect(phone.locator("#days .bar")).to_have_text(["40 minutes"] * 7)
    follow(phone, "Earlier week")

    follow(page, "Revoke")
    press(page, "Revoke now")
    assert phone.reload().status == 404
    expect_problem(phone, "404")
    expect(phone.get_by_role("heading")).to_have_text("Nothing is shared with you at present")


def test_a_page_left_open_warns_and_then_leaves_the_screen(server, page):
    sign_in(page, server, _home_with(server, "manager"), PASSWORD)
    page.clock.install()
    page.reload()
    warning = page.get_by_role("dialog", name="Are you still there?")
    page.route("**/account/session/", lambda route: route.fulfill(json={"seconds_left": 60}), times=1)
    page.clock.fast_forward("29:00")
    expect(warning).to_be_visible()
    with page.expect_response("**/account/session/") as renewed:
        page.keyboard.press("Enter")
    assert renewed.value.json()["seconds_left"] > 25 * 60
    expect(warning).to_be_hidden()

    page.context.clear_cookies(name="autonomy_session")
    page.clock.fast_forward("31:00")
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")
