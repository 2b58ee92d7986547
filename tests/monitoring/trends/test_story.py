"""A flag that was raised never disappears, and every page tells what became of it."""

import pytest
from django.urls import reverse

from monitoring.todo import items
from monitoring.trends import flags
from monitoring.trends.models import Flag, Review
from monitoring.trends.refresh import refresh
from tests.monitoring.cards import fresh
from tests.monitoring.reading import text_of
from tests.monitoring.trends.lives import RESIDENTS, ago, fall_ill, live, spelt
from tests.monitoring.trends.test_entries import add
from tests.monitoring.trends.test_flags import away, fall, history


def decline(patient, **setup):
    """30 usual days, then 16 at a tenth."""
    live(patient, 76, 47, **setup)
    live(patient, 46, 31, share=0.1, **setup)
    return patient.flags.get()


@pytest.mark.parametrize("scale", [1, 0.5, 2])
@pytest.mark.parametrize(
    ("before", "after"),
    [({"analysis_version": 3}, {"analysis_version": 4}), ({"placement": "chest"}, {"placement": "hip"})],
    ids=["upgrade", "corrected placement"],
)
def test_a_decline_whose_usual_days_cannot_be_measured_again_stays_open_until_it_recovers(
    doctor, patient, monkeypatch, before, after, scale
):
    flag = decline(patient, **before)
    with monkeypatch.context() as patch:  # the flags wait while a resident's cards are analysed again
        patch.setattr("monitoring.recordings.upgrade.is_under_way", lambda patient_id: True)
        live(patient, 48, 47, share=scale, **after)
        live(patient, 46, 31, share=0.1 * scale, **after)
    for _ in range(3):
        refresh(patient)
        assert (patient.flags.get().status, history(flag)) == ("open", ["raised"])
        assert fresh(patient).summary.index == 10
        assert fresh(flag).pieces[0].usual.median == pytest.approx(4000 * scale, rel=0.03)
    assert "The usual since then is an estimate" in text_of(doctor.get(patient.get_absolute_url()))
    live(patient, 30, 15, share=0.1 * scale, **after)
    assert (patient.flags.get().until, fresh(patient).summary.index) == (ago(patient, 15), 10)
    live(patient, 14, share=scale, **after)
    assert (patient.flags.get().status, fresh(patient).summary.index) == (
        "recovered",
        pytest.approx(100, abs=3),
    )


def test_a_flag_that_a_new_version_does_not_find_goes_back_to_the_doctor(patient, geriatrician):
    flag = decline(patient, analysis_version=3)
    flags.review(flag, Review.ACKNOWLEDGED, by=geriatrician, note="Seen")
    live(patient, 76, 31, analysis_version=4)
    assert (Flag.objects.to_review().get().status, fresh(flag).reason) == ("withdrawn", "analysis")


def test_a_flag_that_cannot_be_looked_for_again_stands_until_a_reference_period(doctor, patient):
    live(patient, 90, 31, analysis_version=3)
    live(patient, 30, share=0.6, analysis_version=3)
    flag = patient.flags.get()
    live(patient, 50, analysis_version=4)
    assert (fresh(flag).status, fresh(flag).reason) == ("open", "unchecked")
    add(doctor, "reference", patient, start=ago(patient, 10), reason="Settled")
    assert fresh(flag).status == "rebased"


@pytest.mark.parametrize("reviewed", [False, True])
def test_a_reference_period_from_a_declines_first_day_closes_its_flag_and_says_so(
    doctor, patient, geriatrician, reviewed
):
    flag = decline(patient)
    if reviewed:
        flags.review(flag, Review.ACKNOWLEDGED, by=geriatrician, note="Hip")
    page = add(doctor, "reference", patient, start=flag.since, reason="Fracture")
    live(patient, 30, share=0.1)
    told = text_of(doctor.get(flag.get_absolute_url()))
    assert ("Flags 1" in text_of(page), fresh(flag).status, "No longer found" in told) == (
        True,
        "rebased",
        False,
    )
    assert "The reference period changed" in told
    assert doctor.get(RESIDENTS).context["counts"]["flags"] == (not reviewed)
    doctor.post(reverse("trends:remove_reference", args=[patient.reference_periods.get().id]))
    assert (patient.flags.get().outcome, fresh(flag).reason) == ("ongoing", "")


@pytest.mark.parametrize("reason", ["days", "left_out", ""])
def test_a_closed_flag_stays_until_somebody_has_reviewed_it(doctor, patient, geriatrician, reason):
    live(patient, 130, 81)
    live(patient, 80, 71, share=0.4)
    flag = patient.flags.get()
    if reason == "left_out":
        away(patient, 80, 71, geriatrician)
    live(patient, 80 if reason == "days" else 70)
    assert (fresh(flag).status, fresh(flag).reason) == ("withdrawn" if reason else "recovered", reason)
    for url in (RESIDENTS, patient.get_absolute_url(), flag.get_absolute_url()):
        assert f"Sudden drop {fresh(flag).status_label} To review" in text_of(doctor.get(url))
    doctor.post(reverse("trends:review", args=[flag.id]), {"verdict": "acknowledged", "note": "Seen"})
    assert "Sudden drop" not in text_of(doctor.get(RESIDENTS))
    assert "Flags 1" in text_of(doctor.get(patient.get_absolute_url()))


def report_head(doctor, patient):
    text = text_of(doctor.get(reverse("trends:report", args=[patient.id])))
    return text.partition("Activity report")[2].partition("Autonomy index")[0]


def test_a_dismissed_flag_is_not_the_reports_finding(doctor, patient, geriatrician):
    flag = fall_ill(patient)
    assert "Sudden drop. Walking 16 min" in report_head(doctor, patient)
    flags.review(flag, Review.DISMISSED, by=geriatrician, note="Loose strap")
    head = report_head(doctor, patient)
    assert (f"raised on {spelt(flag.raised)} was dismissed" in head, "Walking 16 min" in head) == (
        True,
        False,
    )


def test_two_falls_during_a_decline_are_a_flag_of_their_own(doctor, patient, geriatrician):
    fall_ill(patient)
    for days in (4, 2):
        fall(patient, days, geriatrician)
    pages = [text_of(doctor.get(url)) for url in (RESIDENTS, patient.get_absolute_url())]
    for text in (*pages, report_head(doctor, patient)):
        assert ("Repeated falls" in text, "2 falls since" in text, "Sudden drop" in text) == (True,) * 3


def test_a_reference_period_needs_14_valid_days_and_says_when_it_has_lost_them(doctor, patient, geriatrician):
    live(patient, 40, 11)
    for first, last, valid in [(23, 1, 13), (90, 60, 0)]:
        page = add(
            doctor, "reference", patient, start=ago(patient, first), end=ago(patient, last), reason="x"
        )
        assert f"Valid days in this period: {valid} of the 14 needed" in text_of(page)
    page = add(doctor, "reference", patient, start=ago(patient, 30), end=ago(patient, 17), reason="x")
    assert (patient.reference_periods.count(), "runs past" in text_of(page)) == (1, False)
    away(patient, 20, 20, geriatrician)
    assert "runs past its last day" in text_of(doctor.get(patient.get_absolute_url()))


def test_a_note_that_leaves_days_out_does_not_make_the_resident_away(doctor, patient, home):
    flag = decline(patient)
    days = {"start": ago(patient, 30), "end": ago(patient, -3), "excluded": "on"}
    text = text_of(add(doctor, "note", patient, kind="infection", **days))
    assert ("Away until" in text, "A note leaves the days until" in text, "Card overdue" in text) == (
        False,
        True,
        True,
    )
    assert list(items.watch_list(home)) == [flag]


def test_planned_interventions_do_not_push_out_a_running_one(doctor, patient, geriatrician):
    for name, days in [("Running", 20), ("Next", -5), ("Later", -10), ("Last", -20)]:
        patient.interventions.create(
            author=geriatrician, name=name, start=ago(patient, days), measure="walk_s"
        )
    done = doctor.get(patient.get_absolute_url()).context["done"]
    assert [effect.intervention.name for effect in done.effects] == ["Running", "Next"]
