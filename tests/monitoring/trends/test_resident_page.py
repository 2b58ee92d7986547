"""What a resident's page puts first, and what it folds or leaves out."""

from datetime import date, datetime, timedelta

import pytest
from django.urls import reverse

from analysis.events import Events, Label
from monitoring.recordings.models import Day
from monitoring.recordings.models.packing import pack
from tests.monitoring.cards import HOUR, store, timeline
from tests.monitoring.reading import text_of
from tests.monitoring.records import add_fall
from tests.monitoring.trends.lives import RESIDENTS, ago, chart_data, fall_ill, live, spelt


def first_charts(page):
    return [panel.measure for panel in page.context["charts"].first_panels]


def test_what_happened_around_the_onset_comes_first_and_the_rest_is_folded(doctor, patient, geriatrician):
    fall_ill(patient)  # a week ago
    for days in (60, 33, 20, 9):
        patient.notes.create(author=geriatrician, start=ago(patient, days), text="A note")
    patient.observations.create(author=geriatrician, date=ago(patient, 6), text="Off her food")
    patient.stays_away.create(start=ago(patient, 30), end=ago(patient, 11))
    add_fall(patient, ago=25)
    around = doctor.get(patient.get_absolute_url()).context["around"]

    def told(happenings):
        return [(each.kind, (ago(patient, 0) - each.first).days) for each in happenings]

    assert told(around.shown) == [("stay", 30), ("fall", 25), ("note", 9), ("observation", 6)]
    assert told(around.others) == [("note", 33), ("note", 20)]


def test_an_observation_is_marked_for_the_team_and_a_note_is_not(
    signed_in, staff, manager, patient, doctor, geriatrician
):
    live(patient, 10)
    patient.notes.create(author=geriatrician, start=ago(patient, 3), text="Zopiclone")
    nurse, fields = signed_in(staff), {"text": "Off her food", "date": ago(patient, 2)}
    page = nurse.post(reverse("trends:add_observation", args=[patient.id]), fields, follow=True)
    assert [(mark["date"], mark["text"]) for mark in chart_data(page)["marks"]] == [
        (str(ago(patient, 2)), "Off her food")
    ]
    assert len(chart_data(doctor.get(patient.get_absolute_url()))["marks"]) == 2
    remove = reverse("trends:remove_observation", args=[patient.observations.get().id])
    assert [client.post(remove).status_code for client in (signed_in(manager), nurse)] == [404, 302]


STRAY_STEPS = {"walk_s": 8, "steps": 12, "stand_s": 0, "sit_to_stand": 0, "moving_s": 4000}


@pytest.mark.parametrize(
    ("figures", "first", "index"),
    [
        (
            {},
            ["walk_s", "daytime_sit_to_stand"],
            "of their usual: Walking, Steps, Daytime rises from a chair, Time upright.",
        ),
        (
            STRAY_STEPS | {"out_of_bed_s": 30_000, "transfers": 8},
            ["out_of_bed_s", "transfers"],
            "figures, as a percentage of their usual: Time out of bed, Transfers, Trunk movement.",
        ),
        (STRAY_STEPS | {"out_of_bed_s": 0, "transfers": 0}, ["moving_s"], "of their usual: Trunk movement."),
    ],
    ids=["walks", "wheelchair", "in bed"],
)
def test_the_charts_and_the_index_suit_the_person(doctor, patient, figures, first, index):
    live(patient, 30, **figures)
    page = doctor.get(patient.get_absolute_url())
    assert first_charts(page) == list(chart_data(page)["measures"]) == first
    assert index in text_of(page)


def test_someone_who_stops_walking_keeps_the_chart_that_shows_it(doctor, patient):
    live(patient, 90, 41)
    live(patient, 40, share=0)
    assert first_charts(doctor.get(patient.get_absolute_url(), {"weeks": 4}))[0] == "walk_s"


@pytest.mark.parametrize(("share", "index"), [(0.4, 40), (1.3, 100)], ids=["lower", "higher"])
def test_a_new_reference_period_never_lifts_the_index(doctor, patient, share, index):
    live(patient, 80, 36)
    live(patient, 35, share=share)
    fields = {"start": ago(patient, 21), "reason": "Hip fracture"}
    page = doctor.post(reverse("trends:add_reference", args=[patient.id]), fields, follow=True)
    assert set(chart_data(page)["index"][-12:-1]) == {index}
    assert ("Its 100 is still the usual from before" in text_of(page)) == (share < 1)
    status, line = doctor.get(RESIDENTS).context["lines"][0]
    assert (status.summary.index, line.path.count("M")) == (index, 1 if share < 1 else 2)
    assert "against the new reference from" in status.without_flag


@pytest.mark.parametrize(
    "evening", [datetime(2025, 3, 10, 12), datetime(2025, 3, 29, 12)], ids=["", "clocks change"]
)
def test_a_short_trip_out_of_bed_is_in_the_picture_and_on_its_day(doctor, patient, evening):
    hours_in_bed = 6 if evening.day == 10 else 5  # until 04:00 on the clock
    night = [("lie", hours_in_bed * HOUR), ("flat", 60), ("lie", 3 * HOUR)]
    store(patient, timeline(("sit", 10 * HOUR), *night, ("sit", 6 * HOUR)), evening)
    data = chart_data(doctor.get(patient.get_absolute_url()))
    ((column, minutes, seconds),) = data["picture"]["trips"]
    assert date.fromisoformat(data["first"]) + timedelta(days=column) == evening.date()
    assert (minutes, seconds, data["measures"]["exits"]["values"][column]) == (16 * 60, 60, 1)
    text = text_of(doctor.get(patient.days.last().get_absolute_url()))
    assert "The night before To bed 22:00 Got up 07:01" in text
    assert "Out of bed at 04:00 1 min" in text


def test_a_transition_that_was_not_timed_has_no_duration(doctor, patient):
    events = Events.of(
        [(0, 86_400, Label.SIT), (600, 600, Label.SIT_TO_STAND), (900, 902, Label.STAND_TO_SIT)]
    )
    live(patient, 1, transitions=2, packed_events=pack(events))
    text = text_of(doctor.get(Day.objects.get().get_absolute_url()))
    assert "00:10 Sitting to standing Not timed 00:15 Standing to sitting 2.0 s" in text


def test_the_report_and_the_history_give_one_raised_date(doctor, patient):
    flag = fall_ill(patient)
    assert flag.raised != flag.created_at.date()
    day = f"{flag.raised.day} {flag.raised:%B}"
    assert f"raised on {day}" in text_of(doctor.get(reverse("trends:report", args=[patient.id])))
    assert f"History Raised {day}" in text_of(doctor.get(flag.get_absolute_url()))


def test_a_change_of_placement_is_said_and_marked_and_breaks_the_index(doctor, patient):
    live(patient, 60, 21, placement="waist")
    live(patient, 20, placement="chest", share=0.5)
    page, day = doctor.get(patient.get_absolute_url()), ago(patient, 20)
    for response in (page, doctor.get(RESIDENTS)):
        assert text_of(response).count(f"another place on the body on {spelt(day)}") == 1
    data = chart_data(page)
    assert (data["indexBreaks"], data["marks"][0]["title"]) == ([str(day)], "New placement")
