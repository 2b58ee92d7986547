from datetime import date, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from monitoring.audit.models import Entry
from monitoring.patients.models import Patient
from monitoring.trends import flags
from monitoring.trends.models import Review
from tests.monitoring.cards import HOUR, assign, days_of, store, timeline
from tests.monitoring.reading import text_of
from tests.monitoring.trends.lives import RESIDENTS, admit, ago, chart_data, fall_ill, listed, live, spelt


def day_url(patient, day):
    return reverse("trends:day", args=[patient.id, day])


def test_residents_are_sorted_by_need_and_can_be_filtered(doctor, home, geriatrician, other_patient):
    live(admit(home, "Able"), 30)
    live(admit(home, "Overdue"), 40, 15)
    flags.review(fall_ill(admit(home, "Seen")), Review.ACKNOWLEDGED, by=geriatrician, note="Flu")
    admit(home, "Tripped").falls.create(occurred_at="2025-03-10T12:00Z", date=date(2025, 3, 10))
    fall_ill(admit(home, "Unwell"))
    fall_ill(other_patient)
    Patient.objects.create(home=home, code="Left", name="Left", archived=True)
    assert listed(doctor.get(RESIDENTS)) == ["Unwell", "Tripped", "Seen", "Overdue", "Able"]
    assert listed(doctor.get(RESIDENTS, {"show": "flags"})) == ["Unwell"]
    assert listed(doctor.get(RESIDENTS, {"q": "OVER", "page": "9"})) == ["Overdue"]


def test_an_empty_home_says_what_to_do(doctor):
    assert "No residents yet" in text_of(doctor.get(RESIDENTS))


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        ([], "No data yet"),
        ([(9, 1, {})], "Building a baseline, 9 of 14 days."),
        ([(40, 15, {})], "Card overdue: no data for 15 days."),
        (
            [(40, 11, {}), (10, 1, {"valid": False, "share": 0.1})],
            "Worn long enough on only 4 of the last 13 days.",
        ),
    ],
)
def test_missing_data_is_a_notice_and_never_a_flag(doctor, patient, cards, words):
    for first, last, figures in cards:
        live(patient, first, last, **figures)
    for url in (RESIDENTS, patient.get_absolute_url(), reverse("trends:report", args=[patient.id])):
        assert words in text_of(doctor.get(url))
    assert not patient.flags.exists()


def test_no_card_is_overdue_once_the_sensor_is_taken_back(doctor, patient):
    live(patient, 40, 15)
    assign(patient, 7, end=datetime(2025, 2, 1))
    for url in (RESIDENTS, patient.get_absolute_url()):
        text = text_of(doctor.get(url))
        assert ("Has no sensor at present" in text, "overdue" in text) == (True, False)
    assign(patient, 8)
    assert "Card overdue" in text_of(doctor.get(RESIDENTS))


@pytest.mark.parametrize(("away", "overdue"), [([(2, 2)], True), ([(38, 30), (29, 3)], False)])
def test_only_days_away_excuse_a_late_card(doctor, patient, geriatrician, away, overdue):
    live(patient, 60, 40)
    for first, last in away:
        start, end = ago(patient, first), ago(patient, last)
        patient.notes.create(author=geriatrician, kind="away", start=start, end=end, excluded=True)
    for url in (RESIDENTS, patient.get_absolute_url()):
        assert ("Card overdue" in text_of(doctor.get(url))) == overdue


def test_a_first_partial_day_shows_its_figures(doctor, patient):
    live(patient, 1, valid=False, walk_s=600)
    words = f"Walking 10 min on {spelt(ago(patient, 1))}, left out of trends"
    assert words in text_of(doctor.get(patient.get_absolute_url()))


def test_a_flag_that_came_and_went_on_a_late_card_is_still_pointed_out(doctor, patient):
    live(patient, 80, 26)
    live(patient, 25, 16, share=0.4)
    live(patient, 15)
    assert "Sudden drop Recovered To review Walking 16 min a day from" in text_of(doctor.get(RESIDENTS))


def test_charts_hold_the_stored_days_with_gaps_as_gaps(doctor, patient):
    live(patient, 30, 9)
    live(patient, 7, 7, valid=False, steps=120)
    data = chart_data(doctor.get(patient.get_absolute_url(), {"chart": "steps"}))
    steps = data["measures"]["steps"]
    assert data["first"] == str(ago(patient, 30))
    assert (steps["values"][-10:-6], data["valid"][-10:-6]) == (
        [4400, None, 120, None],
        [True, None, False, None],
    )
    assert steps["weekly"][-10:-7] == [4000, None, None]
    assert (steps["usual"][0]["low"], data["index"][-10]) == (3650, 100)


def test_staff_see_the_days_and_nothing_clinical(signed_in, staff, patient, geriatrician):
    flag = fall_ill(patient)
    patient.notes.create(author=geriatrician, start=flag.since, text="Zopiclone", excluded=True)
    client = signed_in(staff)
    page = client.get(patient.get_absolute_url(), {"chart": "steps"})
    data = chart_data(page)
    assert data["measures"]["steps"]["values"][-2] == 1440
    assert (data["measures"]["steps"]["usual"], data["parts"], data["flags"], data["marks"]) == (
        [],
        {},
        [],
        [],
    )
    assert "Walking less since" in text_of(page)
    for response in (page, client.get(day_url(patient, flag.since))):
        assert not [
            word
            for word in ("Sudden drop", "Zopiclone", "usually 100", "(36 to 44)")
            if word in response.text
        ]


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ({}, "inferred from the trunk sensor"),
        ({"thigh_s": 82_800}, "measured with a thigh sensor."),
        ({"thigh_s": 41_400}, "thigh sensor for 50% of the time"),
        ({"uncertain_s": 41_400}, "posture or wear was in doubt for "),
    ],
)
def test_pages_say_how_sure_the_posture_is(doctor, patient, figures, words):
    live(patient, 3, **figures)
    for url in (patient.get_absolute_url(), day_url(patient, ago(patient, 1))):
        assert words in text_of(doctor.get(url))


def test_a_few_doubtful_days_are_not_lost_among_many_sure_ones(doctor, patient):
    live(patient, 100, 5)
    live(patient, 4, uncertain_s=82_800, daytime_lie_s=40_000)
    words = (
        f"On 4 days from {spelt(ago(patient, 4))} to {spelt(ago(patient, 1))}, posture or wear was in doubt"
    )
    for url in (patient.get_absolute_url(), reverse("trends:report", args=[patient.id])):
        assert words in text_of(doctor.get(url))


def test_a_trend_that_spans_analysis_versions_says_so(doctor, patient):
    live(patient, 60)
    assert "version" not in text_of(doctor.get(patient.get_absolute_url())).split("Hours worn")[0]
    live(patient, 40, analysis_version=2)
    for url in (patient.get_absolute_url(), reverse("trends:report", args=[patient.id])):
        assert f"analysis, which changed on {spelt(ago(patient, 40))}" in text_of(
            doctor.get(url, {"weeks": 4})
        )


def test_old_data_is_shown_and_earlier_weeks_can_be_reached(doctor, patient):
    live(patient, 500, 400)
    page = doctor.get(patient.get_absolute_url(), {"weeks": 4})
    assert chart_data(page)["first"] == str(ago(patient, 427))
    earlier = doctor.get(patient.get_absolute_url(), {"weeks": 4, "until": page.context["earlier"]})
    assert chart_data(earlier)["first"] == str(ago(patient, 455))
    for until in ("0001-01-01", "9999-12-31", "soon"):
        assert doctor.get(patient.get_absolute_url(), {"weeks": "x", "until": until}).status_code == 200


def test_earlier_weeks_skip_a_long_gap(doctor, patient):
    live(patient, 500, 400)
    live(patient, 3)
    assert doctor.get(patient.get_absolute_url()).context["earlier"] == ago(patient, 400)


ZEROS = dict.fromkeys(("walk_s", "steps", "stand_s", "sit_to_stand", "night_exits", "daytime_lie_s"), 0)
UNWORN = dict.fromkeys([*ZEROS, "sit_s", "lie_s", "falls"]) | {"valid": False, "wear_s": 0}


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        ([(1, 1, {})], "Building a baseline, 1 of 14 days"),
        ([(40, 1, ZEROS)], "No decline found up to"),
        ([(40, 11, {}), (10, 1, ZEROS)], "Walking 0 min a day since"),
        ([(5, 1, UNWORN)], "No data yet"),
        ([(20, -1, {})], "No decline found up to"),
        ([(770, 737, {}), (736, 730, {"share": 0.4})], "Walking 16 min a day since"),
        ([(300, 250, {}), (2, 1, {"share": 0.4})], "too little data to be sure"),
    ],
    ids=["one day", "bedbound", "newly bedbound", "never worn", "clock ahead", "two years old", "long gap"],
)
def test_every_page_opens_on_unusual_days(doctor, patient, cards, words):
    for first, last, figures in cards:
        live(patient, first, last, **figures)
    for url in (RESIDENTS, patient.get_absolute_url(), reverse("trends:report", args=[patient.id])):
        assert words in text_of(doctor.get(url))
    assert any(row["date"] == ago(patient, last) for row in doctor.get(url).context["charts"].rows)
    others = [reverse(f"trends:{name}", args=[patient.id]) for name in ("csv", "fhir")]
    others += [each.get_absolute_url() for each in (patient.days.last(), *patient.flags.all())]
    assert {doctor.get(url).status_code for url in others} == {200}


@pytest.mark.parametrize(("day", "hours"), [(datetime(2025, 3, 30), 23), (datetime(2025, 10, 26), 25)])
def test_the_picture_keeps_to_the_clock_when_it_changes(doctor, patient, day, hours):
    store(patient, timeline(("lie", (hours - 16) * HOUR), ("flat", 120), ("sit", 16 * HOUR - 120)), day)
    picture = chart_data(doctor.get(patient.get_absolute_url()))["picture"]
    states = [picture["states"][int(digit)] for digit in picture["days"][-1]]
    assert states[47:50] == ["lie", "walk", "sit"]  # the walk was at 08:00
    assert states[14] == ("missing" if hours == 23 else "lie")
    assert f"this day lasted {hours} h" in text_of(doctor.get(day_url(patient, day.date())))


def test_a_day_shows_its_timeline_walks_and_falls(doctor, patient):
    store(patient, days_of(1, falls_at_s=[9 * HOUR]))
    page = doctor.get(day_url(patient, date(2025, 3, 10)))
    data, text = chart_data(page), text_of(page)
    assert (data["lanes"]["walk"], data["falls"][0]["at_s"]) == ([[8 * HOUR, 9 * HOUR]], 9 * HOUR)
    assert "08:00:00 3,600 3,600" in text
    assert "Possible fall" in text


def test_a_day_on_the_bedside_table_is_not_part_of_a_day(doctor, patient):
    live(patient, 1, **UNWORN, daytime_wear_s=0)
    assert "The sensor was not worn" in text_of(doctor.get(day_url(patient, ago(patient, 1))))


def test_a_day_without_data_is_not_a_day_of_zeros(doctor, patient):
    text = text_of(doctor.get(day_url(patient, "2025-03-10")))
    assert ("No data for this day" in text, "Steps" in text) == (True, False)
    assert doctor.get(day_url(patient, "2025-02-30")).status_code == 404


def test_the_report_has_the_flag_its_review_and_the_week(doctor, patient, geriatrician):
    flags.review(fall_ill(patient), Review.ACKNOWLEDGED, by=geriatrician, note="Chest infection")
    text = text_of(doctor.get(reverse("trends:report", args=[patient.id])))
    assert "70 valid days of 71" in text
    assert "Walking flagged 16 min 40 min (36 to 44) 40" in text
    assert "Chest infection (Grace Okafor)" in text


@pytest.mark.parametrize(("got_up", "words"), [(True, "Down for 9 min"), (False, "Down for at least 9 min")])
def test_a_report_without_any_card_has_the_falls_and_their_time_down(doctor, patient, got_up, words):
    day = ago(patient, 30)
    patient.falls.create(occurred_at=f"{day}T12:00Z", date=day, down_s=540, got_up=got_up)
    assert words in text_of(doctor.get(reverse("trends:report", args=[patient.id])))


def test_a_report_of_earlier_weeks_gives_a_flags_figure_of_those_weeks_with_its_dates(doctor, patient):
    live(patient, 100, 36)
    live(patient, 35, 22, share=0.5)
    live(patient, 21, share=0.3)
    text = text_of(doctor.get(reverse("trends:report", args=[patient.id]), {"until": ago(patient, 22)}))
    assert (
        f"Walking 20 min a day from {spelt(ago(patient, 35))} to {spelt(ago(patient, 22))}, usually" in text
    )
    assert "12 min" not in text


def test_a_week_with_too_few_days_has_dashes_in_the_report(doctor, patient):
    live(patient, 60, 20)
    live(patient, 2)
    text = text_of(doctor.get(reverse("trends:report", args=[patient.id])))
    assert "Walking \N{EN DASH} 40 min (36 to 44) \N{EN DASH}" in text


def test_every_look_is_audited(doctor, patient):
    flag = fall_ill(patient)
    urls = [reverse(f"trends:{name}", args=[patient.id]) for name in ("patient", "report", "csv", "fhir")]
    for url in [*urls, flag.get_absolute_url(), day_url(patient, flag.since)]:
        before = Entry.objects.filter(patient_id=patient.id).count()
        doctor.get(url)
        assert Entry.objects.filter(patient_id=patient.id).count() == before + 1, url


def test_more_days_flags_and_residents_take_no_more_queries(doctor, home, patient, geriatrician):
    def queries():
        urls = [RESIDENTS, patient.get_absolute_url(), reverse("trends:report", args=[patient.id])]
        with CaptureQueriesContext(connection) as captured:
            for url in [*urls, flag.get_absolute_url(), day_url(patient, flag.since)]:
                doctor.get(url)
        return len(captured)

    flag = fall_ill(patient)
    few = queries()
    live(patient, 150, 71)
    live(patient, 90, 80, share=0.4)
    for each in [*patient.flags.all(), fall_ill(admit(home, "B")), fall_ill(admit(home, "C"))]:
        flags.review(each, Review.ACKNOWLEDGED, by=geriatrician, note="Seen")
        each.patient.notes.create(author=geriatrician, start=each.since, text="A note")
    assert queries() == few
