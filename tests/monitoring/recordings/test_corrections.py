"""Each correction through its page: the days on both sides follow at once."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from monitoring.audit.models import Action, Entry
from monitoring.recordings.models import Recording, State
from monitoring.recordings.moving import MovePlan
from monitoring.recordings.outcomes import outcome
from tests.monitoring.cards import (
    HOUR,
    MONDAY,
    PARIS,
    STROLL,
    column,
    cwa,
    days_of,
    fresh,
    run_worker,
    store,
    upload,
)
from tests.monitoring.reading import text_of


@pytest.fixture
def recording(patient):
    return store(patient, days_of(2))


@pytest.fixture
def post(signed_in, staff):
    client = signed_in(staff)
    return lambda name, *rows, **data: client.post(
        reverse(f"recordings:{name}", args=[row.id for row in rows]), data
    )


def test_moving_a_recording_takes_its_days_and_leaves_those_of_other_cards(
    post, recording, patient, neighbour, staff
):
    store(patient, days_of(1), MONDAY - timedelta(days=1))
    post("move", recording, patient=neighbour.id, plan=MovePlan(recording, neighbour).digest)
    assert column(patient, "steps") == {9: 3600}
    assert column(neighbour, "steps") == {10: 3600, 11: 3600}
    changes = Entry.objects.filter(action=Action.CHANGE, actor_id=staff.id)
    assert {entry.patient_code for entry in changes} == {"R1", "R2"}


def test_a_recording_cannot_be_moved_to_another_home(post, recording, patient, other_patient):
    assert "Choose a resident from the list" in text_of(post("move", recording, patient=other_patient.id))
    assert fresh(recording).patient == patient


def test_a_corrected_clock_moves_the_days(post, recording, patient):
    post("clock", recording, start="2025-03-20T12:00")
    assert column(patient, "wear_s") == {20: 12 * HOUR, 21: 24 * HOUR, 22: 12 * HOUR}
    assert outcome(fresh(recording)) == "3 days added."


def test_a_corrected_clock_outlasts_the_next_analysis(post, patient, tmp_path):
    post("clock", upload(patient, cwa(tmp_path / "a.cwa")), start="2025-03-20T12:00")
    assert list(column(patient, "steps")) == [20]
    run_worker()
    assert list(column(patient, "steps")) == [20]


def test_a_corrected_clock_also_moves_the_unerased_card_that_repeats_it(post, patient, tmp_path):
    first = upload(patient, cwa(tmp_path / "a.cwa"))
    upload(patient, cwa(tmp_path / "unerased.cwa", STROLL * 2))
    upload(patient, cwa(tmp_path / "other sensor.cwa", serial=8))
    post("clock", first, start="2025-03-20T12:00")
    run_worker()
    assert column(patient, "wear_s") == {10: pytest.approx(80, abs=2), 20: pytest.approx(160, abs=2)}


@pytest.mark.parametrize("unerased", [False, True])
def test_a_recording_may_not_end_even_an_hour_from_now(post, patient, unerased):
    recording = store(patient, days_of(1))
    if unerased:  # it moves along, and is the one that would end too late
        store(patient, days_of(2))
        Recording.objects.update(clock_start=recording.start)
    start = timezone.localtime(timezone.now() - timedelta(hours=47 if unerased else 23), PARIS)
    assert "would end on" in text_of(post("clock", recording, start=f"{start:%Y-%m-%dT%H:%M}"))
    assert min(column(patient, "steps")) == 10


def test_a_card_whose_clock_is_an_hour_ahead_asks_when_it_started(patient, tmp_path):
    ahead = timezone.localtime(timezone.now() + timedelta(hours=1), PARIS).replace(tzinfo=None)
    recording = upload(patient, cwa(tmp_path / "a.cwa", start=ahead))
    assert (recording.state, recording.question["topic"], patient.days.count()) == (State.WAITING, "start", 0)


def test_a_start_that_would_put_days_in_the_future_is_refused(post, recording, patient):
    an_hour_ago = timezone.localtime(timezone=PARIS) - timedelta(hours=1)
    assert "would end on" in text_of(post("clock", recording, start=f"{an_hour_ago:%Y-%m-%dT%H:%M}"))
    assert list(column(patient, "steps")) == [10, 11]


@pytest.mark.parametrize(
    ("start", "said"),
    [
        ("9999-12-31T23:59", "has not come yet"),
        ("0001-01-01T00:00", "too long ago"),
        ("2025-03-30T02:30", "clocks went forward"),
        ("Monday", "Enter a date and a time"),
    ],
)
def test_an_impossible_start_is_refused_in_words(post, recording, patient, start, said):
    assert said in text_of(post("clock", recording, start=start))
    assert list(column(patient, "steps")) == [10, 11]


def test_a_stretch_that_is_left_out_is_missing_until_it_is_counted_again(post, recording, patient):
    post("ignore", recording, start="2025-03-10T08:30", end="2025-03-10T10:30", reason="In the post")
    assert column(patient, "steps") == {10: 1800, 11: 3600}
    assert column(patient, "wear_s")[10] == 22 * HOUR
    post("stop_ignoring", recording, recording.ignored.get())
    assert column(patient, "steps") == {10: 3600, 11: 3600}


def test_a_stretch_stays_left_out_when_an_unerased_card_repeats_it(post, recording, patient):
    post("ignore", recording, start="2025-03-01T00:00", end="2025-03-11T00:00")
    store(patient, days_of(3))
    assert column(patient, "steps") == {11: 3600, 12: 3600}


def test_a_stretch_follows_a_corrected_clock(post, recording, patient):
    post("ignore", recording, start="2025-03-10T08:00", end="2025-03-10T09:00")
    post("clock", recording, start="2025-03-20T00:00")
    assert column(patient, "steps") == {20: 0, 21: 3600}


@pytest.mark.parametrize(
    ("start", "end", "said"),
    [
        ("2025-03-10T10:00", "2025-03-10T09:00", "after the start"),
        ("2025-04-01T00:00", "2025-04-02T00:00", "outside"),
    ],
)
def test_a_senseless_stretch_is_refused(post, recording, start, end, said):
    assert said in text_of(post("ignore", recording, start=start, end=end))
    assert not recording.ignored.exists()


def test_deleting_a_recording_leaves_what_other_cards_show(post, recording, patient):
    store(patient, days_of(1), MONDAY + timedelta(hours=36))
    post("delete", recording)
    assert column(patient, "wear_s") == {11: 12 * HOUR, 12: 12 * HOUR}


def test_deleting_a_recording_removes_its_original_and_lets_it_be_uploaded_again(
    post, patient, tmp_path, stored, committing
):
    card = cwa(tmp_path / "a.cwa")
    first = upload(patient, card)
    with committing():
        upload(patient, card)
        post("delete", first)
    assert (Recording.objects.count(), patient.days.count()) == (0, 0)
    assert stored("originals") == []
    assert upload(patient, card).counted
