"""One decline, from the card that shows it to the sentence that the family reads."""

import re
from datetime import UTC, datetime, time, timedelta

from playwright.sync_api import expect

from analysis.simulation import Lie, Sit, Stand, Walk, simulate, write_cwa
from tests.support.browser import PHONE, assert_accessible, sign_in

PASSWORD = "plum kettle lantern"
HOUR = 3600
ILL_FROM, ILL_DAYS, TREATED_FROM = 27, 4, 21
"""In days before today."""

LIVE = """
    from datetime import UTC, datetime, time, timedelta
    import numpy as np
    from monitoring.accounts.models import Home, User
    from analysis.simulation.routine import Habits
    from monitoring.demo.timelines import timeline_of
    from monitoring.family import sharing
    from monitoring.patients import sensors
    from monitoring.patients.models import Patient
    from monitoring.recordings.days.simulated import store_simulated

    WELL, ILL = Habits(walk_min=40), Habits(walk_min=8, outings=4)

    def live(patient, first_ago, habits):
        start = datetime.combine(patient.home.today() - timedelta(days=first_ago), time(), UTC)
        days = [(each, 86_400) for each in habits]
        # A drop that came with another sensor would raise no flag.
        store_simulated(patient, timeline_of(days, np.random.default_rng(first_ago)), start, serial="77")
"""
ADMIT = f"""
    home = Home.objects.create(name="Decline House", time_zone="UTC")
    patient = home.patients.create(code="D1", name="Nora Quinn")
    people = {{
        role: User.objects.create_user(role + "@decline.example", {PASSWORD!r}, name=role)
        for role in ("staff", "geriatrician", "relative")
    }}
    for role in ("staff", "geriatrician"):
        home.memberships.create(user=people[role], role=role)
    sharing.grant(patient, people["relative"], by=people["geriatrician"])
    sensors.give("77", patient, placement="waist", start=datetime(2020, 1, 1, tzinfo=UTC), by=people["staff"])
    live(patient, {ILL_FROM + 35}, [WELL] * 35)
"""
RECOVER = f"""
    still_ill = {ILL_FROM - ILL_DAYS - TREATED_FROM + 1}
    patient = Patient.objects.get(code="D1")
    live(patient, {ILL_FROM - ILL_DAYS}, [ILL] * still_ill + [WELL] * {TREATED_FROM - 1})
"""


def ago(days):
    return datetime.now(UTC).date() - timedelta(days=days)


def card_of_poor_days(path):
    """Eight minutes of walking a day."""
    outing = [Sit(3.5 * HOUR - 140), Stand(10), Walk(120), Stand(10)]
    day = [Lie(7 * HOUR), *outing * 4, Lie(3 * HOUR, "left")]
    start = datetime.combine(ago(ILL_FROM), time())
    write_cwa(path, simulate(day * ILL_DAYS, rate_hz=25), start=start, serial=77)
    return path


def click(page, name, role="link"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.click()


def test_a_decline_goes_from_a_card_to_the_floor_the_doctor_and_the_family(server, new_page, tmp_path):
    server.python(LIVE + ADMIT)
    nurse, doctor, relative = new_page(), new_page(), new_page(viewport=PHONE)
    sign_in(nurse, server, "staff@decline.example", PASSWORD)
    click(nurse, "Upload")
    nurse.set_input_files("#files", card_of_poor_days(tmp_path / "CWA-DATA.CWA"))
    expect(nurse.locator(".batch")).to_contain_text("4 days added")
    click(nurse, "To do")
    expect(nurse.locator("#watch")).to_contain_text(re.compile(r"Walking less since .*: [78] min a day"))

    sign_in(doctor, server, "geriatrician@decline.example", PASSWORD)
    click(doctor, "Sudden drop")
    click(doctor, "Instruct staff")
    doctor.get_by_label("What to do").fill("Ask her about pain.")
    click(doctor, "Send to To do", "button")
    click(doctor, "Share with the family", "button")

    nurse.reload()
    expect(nurse.locator("#instructions")).to_contain_text("Ask her about pain.")
    click(nurse, "Reply")
    nurse.get_by_label("Your reply").fill("Her left knee hurts.")
    click(nurse, "Mark as done", "button")
    expect(nurse.get_by_role("heading", level=1)).to_have_text("To do")
    expect(nurse.locator("#instructions")).to_have_count(0)

    click(doctor, "Residents")
    expect(doctor.get_by_role("row", name="Nora Quinn")).to_contain_text("Reply: Her left knee hurts.")
    click(doctor, "Nora Quinn")
    click(doctor, "Add intervention")
    doctor.get_by_label("What was started").fill("Physiotherapy")
    doctor.get_by_label("Start date").fill(str(ago(TREATED_FROM)))
    click(doctor, "Save", "button")
    expect(doctor.locator("#done")).to_contain_text("Too early")

    server.python(LIVE + RECOVER)
    doctor.reload()
    expect(doctor.locator("#done")).to_contain_text(
        re.compile(r"Better\s+Walking: median \d min before, [34]\d min after")
    )
    click(doctor, "Tell the family")
    click(doctor, "Share this instead", "button")
    click(doctor, "Nora Quinn")
    click(doctor, "Physiotherapy")
    doctor.wait_for_selector("html[data-charts=drawn]")
    expect(doctor.get_by_text("People often recover by themselves")).to_be_visible()
    assert_accessible(doctor)

    sign_in(relative, server, "relative@decline.example", PASSWORD)
    expect(relative.locator("#week")).to_contain_text("much as usual")
    for _ in range(2):  # to the week of the recovery
        click(relative, "Earlier week")
    expect(relative.locator("#week")).to_contain_text(
        re.compile("clearly less activity than usual since .* had passed by")
    )
