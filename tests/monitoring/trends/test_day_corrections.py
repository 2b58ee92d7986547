"""Correcting a rest on a day's page. These cards have no original, as when it has expired."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from django.urls import reverse

from analysis.events import Events, Label
from analysis.timeline.model import Tilts
from monitoring.audit.models import Entry
from monitoring.falls import reviews
from monitoring.history.models import Version
from monitoring.patients.models import Patient
from monitoring.recordings import corrections, sightings
from tests.monitoring.cards import HOUR, MONDAY, catch_up, column, paris, store, timeline
from tests.monitoring.forms import form_in
from tests.monitoring.reading import text_of
from tests.monitoring.trends.lives import chart_data

DAY = timedelta(days=1)
AFTERNOON = "12:00 to 18:00: Lying"


def days(count=1, afternoon="lie", *, doubt=False):
    """In bed until 08:00 and from 22:00, and reclined at 63 degrees from 12:00 to 18:00."""
    day = [("lie", 8), ("sit", 3), ("flat", 1), (afternoon, 6), ("flat", 1), ("sit", 3), ("lie", 2)]
    noons_s = np.arange(count) * 24.0 * HOUR + 12 * HOUR
    return replace(
        timeline(*[(label, hours * HOUR) for label, hours in day] * count),
        uncertain=Events.spans(noons_s, noons_s + 6 * HOUR, Label.DOUBT_BED_OR_CHAIR)[: count * doubt],
        tilts=Tilts(noons_s, noons_s + 6 * HOUR, np.full(count, 63.0)),
        turns_s=np.empty(0),
        floor=Events.empty(),
    )


@pytest.fixture
def nurse(signed_in, staff):
    return signed_in(staff)


def day_page(client, patient):
    return client.get(reverse("trends:day", args=[patient.id, MONDAY.date()]))


def form_for(client, patient, words=AFTERNOON):
    page = day_page(client, patient)
    form = form_in(page, reverse("trends:correct", args=[patient.id, MONDAY.date()]) + "#correct")
    choices = page.context["form"].fields["rest"].widget.choices
    form["rest"] = next(key for key, text in choices if text.startswith(words))
    return form


def hours(patient, name):
    return column(patient, name)[10] / HOUR


def test_the_figures_follow_a_correction_at_once_and_its_undoing(nurse, patient, staff):
    store(patient, days(doubt=True))
    page = day_page(nurse, patient)
    assert chart_data(page)["doubts"] == [[12 * HOUR, 18 * HOUR, "A bed could not be told from a chair"]]
    assert "In doubt for 6 h 00 min: A bed could not be told from a chair." in text_of(page)

    form = form_for(nurse, patient)
    assert [form.send(place="chair").status_code for _ in range(2)] == [302, 302]
    assert [hours(patient, name) for name in ("lie_s", "sit_s", "uncertain_s")] == [10, 12, 0]
    page = day_page(nurse, patient)
    assert f"12:00 to 18:00: In a chair Corrected by {staff}" in text_of(page)
    assert sum(each.what.startswith("Corrected a rest") for each in Entry.objects.all()) == 1

    undo = form_in(page, reverse("trends:undo_correction", args=[patient.sightings.get().id]))
    assert [undo.send().status_code for _ in range(2)] == [302, 302]
    assert [hours(patient, name) for name in ("lie_s", "sit_s", "uncertain_s")] == [16, 6, 6]
    assert Version.objects.get(removed=True).values["place"] == "chair"


@pytest.mark.parametrize("theirs", ["chair", "bed"])
def test_a_colleagues_correction_is_shown_instead_of_being_overwritten(nurse, doctor, patient, theirs):
    store(patient, days(doubt=True))
    mine = form_for(nurse, patient)
    form_for(doctor, patient).send(place=theirs)
    page = text_of(mine.send(place="not_worn"))
    assert ("has changed since you opened the day" in page, "Corrected by" in page) == (True, True)
    assert patient.sightings.get().place == theirs


def test_part_of_a_rest_can_be_corrected_but_nothing_outside_it(nurse, patient):
    store(patient, days())
    form = form_for(nurse, patient)
    assert "not within the rest" in text_of(form.send(place="chair", start="11:00"))
    assert "later than the start" in text_of(form.send(place="chair", start="15:00", end="14:00"))
    assert "has changed" in text_of(form.send(place="chair", rest=f"{10**30}/1/lie/"))
    assert form.send(place="sofa").status_code == 200
    form.send(place="not_worn", start="16:30")
    assert (hours(patient, "lie_s"), hours(patient, "not_worn_s")) == (14.5, 1.5)


def test_turns_are_unknown_in_time_that_was_put_in_bed_afterwards(nurse, patient):
    store(patient, days(2))
    assert patient.nights.get(date=MONDAY).turns == 0
    form_for(nurse, patient, "19:00").send(place="bed")
    night = patient.nights.get(date=MONDAY)
    assert (night.in_bed_s, night.turns, night.longest_unturned_s) == (13 * HOUR, None, None)


def test_a_correction_moves_with_its_cards_clock_and_the_homes_zone(nurse, patient, home):
    card = store(patient, days())
    form_for(nurse, patient).send(place="chair")
    corrections.set_start(card, MONDAY + 2 * DAY + timedelta(hours=1), by=None)
    assert sum(column(patient, "sit_s").values()) == 12 * HOUR
    home.time_zone = "America/New_York"
    home.save()
    catch_up()
    assert sum(column(patient, "sit_s").values()) == 12 * HOUR
    assert patient.sightings.get().start.astimezone(home.zone).hour == 13


def test_a_correction_does_not_follow_its_card_to_another_resident(nurse, patient, home):
    card, other = store(patient, days()), Patient.objects.create(home=home, code="R2", name="Bernard")
    form_for(nurse, patient).send(place="chair")
    corrections.move(card, other, by=None)
    assert (hours(other, "lie_s"), other.sightings.count(), patient.sightings.count()) == (16, 0, 0)
    assert patient.versions.get(removed=True).values["place"] == "chair"


def test_a_check_mends_its_whole_pose_on_a_card_that_cannot_be_read_again(patient):
    store(patient, days(doubt=True))
    sightings.see(patient, paris(MONDAY.replace(hour=15)), "chair", check_id=patient.id)
    assert (hours(patient, "sit_s"), hours(patient, "uncertain_s")) == (12, 0)
    sightings.withdraw(patient, patient.id)
    assert (hours(patient, "sit_s"), hours(patient, "uncertain_s")) == (6, 6)


def test_no_flag_comes_from_corrections_that_would_be_one_if_measured(patient, staff, home):
    measured = Patient.objects.create(home=home, code="R2", name="Bernard")
    store(measured, days(21, "sit"))
    store(measured, days(6, "lie"), MONDAY + 21 * DAY)
    assert measured.flags.get().kind == "more_lying"

    store(patient, days(21, "sit"))
    store(patient, days(6, "sit"), MONDAY + 21 * DAY)
    for number in range(21, 27):
        noon = paris(MONDAY.replace(hour=12) + number * DAY)
        sightings.correct(patient, noon, noon + timedelta(hours=6), "bed", by=staff)
    assert patient.days.last().daytime_lie_s == measured.days.last().daytime_lie_s
    catch_up()
    assert not patient.flags.exists()
    # The earlier card shows the same tilt as a chair, and cannot be analysed again.
    assert patient.days.first().uncertain_s == 6 * HOUR


def test_a_dismissed_fall_gives_no_time_on_the_floor(nurse, patient, staff):
    fell = timeline(("flat", HOUR), ("lie", HOUR), ("sit", HOUR), falls_at_s=[HOUR])
    store(patient, replace(fell, floor=Events.spans([HOUR], [HOUR + 900], Label.ON_FLOOR)))
    assert chart_data(day_page(nurse, patient))["lanes"]["floor"] == [[HOUR, HOUR + 900]]
    reviews.dismiss(patient.falls.get(), by=staff)
    assert (column(patient, "floor_s"), column(patient, "falls")) == ({10: 0}, {10: 0})
    reviews.confirm(patient.falls.get(), by=staff)
    assert (column(patient, "floor_s"), column(patient, "falls")) == ({10: 900}, {10: 1})
