import pytest
from django.urls import reverse

from tests.monitoring.reading import text_of
from tests.monitoring.trends.lives import ago, chart_data, live


def add(doctor, patient, days_ago, measure="walk_s"):
    fields = {"name": "Physiotherapy", "start": ago(patient, days_ago), "measure": measure}
    return doctor.post(reverse("trends:add_intervention", args=[patient.id]), fields, follow=True)


@pytest.mark.parametrize(
    ("days", "after", "words"),
    [
        (29, {"share": 1.5}, "Better Walking: median 40 min before, 1 h 00 min after ("),
        (29, {"share": 1.5}, "more). People often recover by themselves"),
        (29, {"share": 0.5}, "Worse Walking: median 40 min before, 20 min after ("),
        (29, {}, "No clear change Walking: median 40 min before, 40 min after (from"),
        (14, {"share": 1.5}, "Too early Valid days after its start: 13 of the 14 needed."),
        (29, {"share": 1.5, "analysis_version": 2}, "Cannot be compared The way of measuring changed"),
        (50, {"valid": False}, "Cannot be compared Valid days after its start: 0 of the 14 needed."),
        (87, {}, "Cannot be compared Valid days before its start: 3 of the 5 needed."),
    ],
)
def test_the_first_screen_gives_the_verdict(doctor, patient, days, after, words):
    live(patient, 90, days)
    live(patient, days - 1, **after)
    assert words in text_of(add(doctor, patient, days))
    assert doctor.get(patient.interventions.get().get_absolute_url()).status_code == 200


def test_less_of_a_bad_thing_is_better(doctor, patient):
    live(patient, 70, 29, night_exits=4)
    live(patient, 28, night_exits=1)
    words = "Better Trips out of bed (by date): median 4 before, 1 after"
    assert words in text_of(add(doctor, patient, 29, "night_exits"))


def test_before_and_after_are_the_medians_of_their_days(doctor, patient):
    live(patient, 70, 29)
    live(patient, 28, night_exits=4)
    patient.days.filter(date__lt=ago(patient, 29), date__week_day__lte=3).update(night_exits=0)
    patient.days.filter(date__gt=ago(patient, 29), date__week_day__lte=3).update(night_exits=2)
    assert "median 1 before, 4 after (" in text_of(add(doctor, patient, 29, "night_exits"))


def test_after_a_sudden_drop_the_good_weeks_before_it_do_not_count(doctor, patient):
    live(patient, 90, 37)
    live(patient, 36, 29, share=0.3)
    live(patient, 28, share=0.6)
    add(doctor, patient, 29)
    page = doctor.get(patient.interventions.get().get_absolute_url())
    assert [round(level["value"] / 60) for level in chart_data(page)["levels"]] == [12, 24]
    assert ("Better" in text_of(page), "Their usual is 40 min" in text_of(page)) == (True, True)


def test_one_can_be_planned_before_any_card_and_changed_and_removed(doctor, patient):
    assert "Too early" in text_of(add(doctor, patient, -10))
    planned = patient.interventions.get()
    assert "No valid day" in text_of(doctor.get(planned.get_absolute_url()))
    fields = {"name": "Tai chi", "start": planned.start, "measure": "steps"}
    doctor.post(reverse("trends:edit_intervention", args=[planned.id]), fields)
    assert patient.interventions.values_list("name", "measure").get() == ("Tai chi", "steps")
    doctor.post(reverse("trends:remove_intervention", args=[planned.id]))
    assert "Select a valid choice" in text_of(add(doctor, patient, 1, "height"))
    assert not patient.interventions.exists()
