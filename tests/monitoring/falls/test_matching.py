"""One row for each fall, and a review that outlasts whatever happens to its recording."""

from datetime import datetime, timedelta

import pytest

from monitoring.falls import reviews
from monitoring.falls.models import Fall, Status
from monitoring.patients.models import Patient
from monitoring.recordings import corrections, queue
from monitoring.recordings.models import Recording
from tests.monitoring.cards import (
    HOUR,
    MONDAY,
    TUMBLE,
    column,
    cwa,
    days_of,
    fresh,
    paris,
    run_worker,
    store,
    upload,
)

AT_S = 14 * HOUR
AT = paris(MONDAY.replace(hour=14))


@pytest.fixture
def recording(patient):
    return store(patient, days_of(2, [AT_S]))


@pytest.fixture
def confirmed(recording, staff):
    fall = recording.falls.get()
    reviews.confirm(fall, by=staff, note="By the bed")
    return fall


def rows(patient):
    return list(patient.falls.values_list("occurred_at", "status", "note"))


def test_a_found_fall_is_possible_and_counts_until_it_is_dismissed(recording, patient, staff):
    assert rows(patient) == [(AT, Status.POSSIBLE, "")]
    assert column(patient, "falls") == {10: 1, 11: 0}
    reviews.dismiss(patient.falls.get(), by=staff)
    assert column(patient, "falls") == {10: 0, 11: 0}


@pytest.mark.parametrize(("review", "count"), [(reviews.confirm, 1), (reviews.dismiss, 0)])
def test_a_review_survives_reanalysis(patient, staff, tmp_path, review, count):
    fall = upload(patient, cwa(tmp_path / "a.cwa", TUMBLE)).falls.get()
    review(fall, by=staff)
    assert queue.enqueue_backlog(Recording.objects.all()) == 1
    run_worker()
    assert list(Fall.objects.values_list("id", "status", "detected")) == [(fall.id, fall.status, True)]
    assert column(patient, "falls") == {10: count}


def test_a_review_survives_an_overlapping_card_that_times_the_fall_a_little_later(
    confirmed, recording, patient
):
    longer = store(patient, days_of(3, [AT_S + 2]))
    assert rows(patient) == [(AT + timedelta(seconds=2), Status.CONFIRMED, "By the bed")]
    corrections.delete(longer, by=None)
    assert rows(patient) == [(AT, Status.CONFIRMED, "By the bed")]
    assert fresh(confirmed).recording == recording


def test_two_falls_close_together_keep_their_own_reviews(patient, staff):
    store(patient, days_of(1, [AT_S, AT_S + 20]))
    reviews.dismiss(patient.falls.last(), by=staff)
    store(patient, days_of(2, [AT_S, AT_S + 20]))
    assert [status for _, status, _ in rows(patient)] == [Status.POSSIBLE, Status.DISMISSED]


def test_a_review_moves_with_its_recording(confirmed, recording, patient, home):
    other = Patient.objects.create(home=home, code="R2")
    corrections.move(recording, other, by=None)
    assert (rows(patient), rows(other)) == ([], [(AT, Status.CONFIRMED, "By the bed")])
    assert column(other, "falls") == {10: 1, 11: 0}


def test_a_review_follows_a_corrected_clock(confirmed, recording, patient):
    corrections.set_start(recording, MONDAY + timedelta(hours=12), by=None)
    assert rows(patient) == [(AT + timedelta(hours=12), Status.CONFIRMED, "By the bed")]
    assert column(patient, "falls") == {10: 0, 11: 1, 12: 0}


def test_a_fall_confirmed_on_two_cards_is_one_once_their_clocks_agree(confirmed, patient, staff):
    wrong = store(patient, days_of(3, [AT_S]), datetime(2025, 3, 20))
    reviews.confirm(wrong.falls.get(), by=staff, note="Bruised hip")
    corrections.set_start(wrong, MONDAY, by=None)
    assert rows(patient) == [(AT, Status.CONFIRMED, "Bruised hip\nBy the bed")]


def test_deleting_a_recording_keeps_only_reviewed_falls_and_a_new_upload_finds_them(patient, staff):
    recording = store(patient, days_of(1, [AT_S, AT_S + HOUR]))
    reviews.dismiss(patient.falls.first(), by=staff)
    corrections.delete(recording, by=None)
    assert list(patient.falls.values_list("status", "detected")) == [(Status.DISMISSED, False)]
    store(patient, days_of(1, [AT_S, AT_S + HOUR]))
    assert [status for _, status, _ in rows(patient)] == [Status.DISMISSED, Status.POSSIBLE]


def test_a_possible_fall_goes_with_a_stretch_that_is_left_out(recording, patient):
    corrections.ignore(recording, AT - timedelta(hours=1), AT + timedelta(hours=1), by=None)
    assert (rows(patient), column(patient, "falls")[10]) == ([], 0)


def test_a_fall_added_by_hand_is_not_doubled_when_the_card_comes(patient, staff):
    reported = AT + timedelta(minutes=10)
    reviews.report(patient, reported, by=staff, note="In the book")
    recording = store(patient, days_of(1, [AT_S, AT_S + 3 * HOUR]))
    assert rows(patient) == [
        (AT, Status.CONFIRMED, "In the book"),
        (AT + timedelta(hours=3), Status.POSSIBLE, ""),
    ]
    assert column(patient, "falls") == {10: 2}
    corrections.move(recording, Patient.objects.create(home=patient.home, code="R2"), by=None)
    assert rows(patient) == [(reported, Status.CONFIRMED, "In the book")]


def test_a_fall_added_by_mistake_does_not_hide_one_that_the_sensor_finds(patient, staff):
    reviews.dismiss(reviews.report(patient, AT, by=staff), by=staff)
    store(patient, days_of(1, [AT_S]))
    assert patient.falls.possible().count() == 1


def test_reporting_a_fall_that_the_sensor_found_confirms_it_once(recording, patient, staff):
    for _ in range(2):
        reviews.report(patient, AT - timedelta(minutes=20), by=staff)
    assert rows(patient) == [(AT, Status.CONFIRMED, "")]


def test_the_incident_books_entry_does_not_double_a_fall_that_is_already_confirmed(recording, patient, staff):
    reviews.confirm(patient.falls.get(), by=staff, note="No injury")
    reviews.report(patient, AT - timedelta(minutes=5), by=staff, note="In the book")
    assert rows(patient) == [(AT, Status.CONFIRMED, "No injury\nIn the book")]
    reviews.report(patient, AT + timedelta(minutes=20), by=staff, note="And again")
    assert column(patient, "falls")[10] == 2


def test_moving_one_of_two_overlapping_cards_leaves_the_review_where_the_fall_still_shows(
    confirmed, recording, patient, home
):
    longer, other = store(patient, days_of(3, [AT_S])), Patient.objects.create(home=home, code="R2")
    Recording.objects.filter(id=longer.id).update(serial="another sensor")
    corrections.move(longer, other, by=None)
    assert (rows(patient), rows(other)) == (
        [(AT, Status.CONFIRMED, "By the bed")],
        [(AT, Status.POSSIBLE, "")],
    )
    corrections.move(recording, other, by=None)
    assert (rows(patient), rows(other)) == ([], [(AT, Status.CONFIRMED, "By the bed")])


def test_a_moved_fall_leaves_the_first_residents_count_and_is_news_to_the_other_family(
    confirmed, recording, patient, home, staff
):
    store(patient, days_of(1), MONDAY - timedelta(hours=12))
    Fall.objects.update(family="told", told_by=staff, told_at=AT)
    corrections.move(recording, Patient.objects.create(home=home, code="R2"), by=None)
    assert column(patient, "falls") == {9: 0, 10: 0}
    assert list(Fall.objects.values_list("family", "told_by", "told_at")) == [("not_yet", None, None)]


def test_two_rows_that_become_one_keep_what_was_recorded_of_either(confirmed, patient, staff):
    Fall.objects.update(injury="minor", family="told", told_by=staff)
    wrong = store(patient, days_of(3, [AT_S]), datetime(2025, 3, 20))
    reviews.confirm(wrong.falls.get(), by=staff)
    wrong.falls.update(place="bedroom")
    corrections.set_start(wrong, MONDAY, by=None)
    outcome = Fall.objects.values_list("place", "injury", "family", "told_by").get()
    assert outcome == ("bedroom", "minor", "told", staff.id)


def test_a_new_time_zone_does_not_double_a_fall_that_was_added_by_hand(patient, home, staff, tmp_path):
    found = upload(patient, cwa(tmp_path / "a.cwa", TUMBLE)).falls.get().occurred_at
    reviews.report(patient, found + timedelta(minutes=5), by=staff, note="In the book")
    reviews.report(patient, found + timedelta(hours=14), by=staff, note="Sensor off")
    home.time_zone = "America/New_York"
    home.save()
    run_worker()
    falls = [
        (fall.occurred_at.astimezone(home.zone).hour, fall.detected, fall.note) for fall in Fall.objects.all()
    ]
    assert falls == [(9, True, "In the book"), (23, False, "Sensor off")]
    assert list(column(patient, "falls").values()) == [2]
