"""Whose card is it, and has it come before?"""

from datetime import datetime, timedelta

import pytest

from analysis.simulation import Sit
from monitoring.recordings import corrections, originals
from monitoring.recordings.models import Recording, State
from monitoring.recordings.outcomes import is_safe, outcome
from tests.monitoring.cards import (
    NINE,
    STROLL,
    ambiguous_csv,
    assign,
    column,
    csv,
    cwa,
    fresh,
    run_worker,
    upload,
    upload_unnamed,
)


@pytest.fixture
def card(tmp_path):
    return cwa(tmp_path / "card.cwa", serial=7)


def asked(recording):
    return recording.state == State.WAITING and (recording.question["topic"], recording.other_patient)


def answer(recording, value):
    corrections.answer(recording, recording.question["topic"], value, by=None)
    run_worker()
    return fresh(recording)


def test_a_file_uploaded_twice_is_stored_and_counted_once(patient, card, stored, committing):
    first = upload(patient, card)
    steps = column(patient, "steps")
    with committing():
        second = upload(patient, card.rename(card.with_name("renamed.cwa")))
    assert (second.state, second.duplicate_of, is_safe(second)) == (State.DUPLICATE, first, True)
    assert column(patient, "steps") == steps
    assert len(stored("originals")) == 1


def test_a_second_copy_mends_a_damaged_original(patient, card, stored):
    first = upload(patient, card)
    stored("originals")[0].write_bytes(b"rot")
    upload(patient, card)
    assert originals.is_intact(first.files.get())


def test_a_second_copy_revives_a_recording_whose_original_was_lost(patient, card, stored):
    first = upload(patient, card)
    stored("originals")[0].unlink()
    corrections.set_reading(first, "waist", {}, by=None)
    run_worker()
    assert "Upload it again" in fresh(first).message
    upload(patient, card)
    assert fresh(first).state == State.DONE


def test_a_second_copy_that_brings_the_answer_replaces_the_one_that_was_waiting(patient, tmp_path):
    undated = csv(tmp_path / "a.csv", start=None)
    upload(patient, undated)
    second = upload(patient, undated, answers={"start": "2025-03-12T10:00"})
    assert list(Recording.objects.all()) == [second]
    assert list(column(patient, "steps")) == [12]


def test_another_home_learns_nothing_of_a_file(patient, other_patient, card):
    assign(patient, 7)
    upload(patient, card)
    assert upload(other_patient, card).state == State.DONE


@pytest.mark.parametrize(
    ("verdict", "days"), [("the_others", (1, 0)), ("take_over", (0, 1)), ("all_own", (1, 1))]
)
def test_the_same_file_for_two_residents_is_questioned(patient, neighbour, card, verdict, days):
    upload(patient, card)
    second = upload(neighbour, card)
    assert asked(second) == ("same_file", patient)
    assert not neighbour.days.exists()
    assert is_safe(answer(second, verdict))
    assert (patient.days.count(), neighbour.days.count()) == days


@pytest.mark.parametrize(("verdict", "days"), [("the_others", (1, 0)), ("all_own", (0, 1))])
@pytest.mark.parametrize("since", [datetime(2025, 1, 1), datetime(2025, 3, 17)], ids=["before", "after"])
def test_another_residents_sensor_is_questioned(patient, neighbour, card, since, verdict, days):
    assign(patient, 7, start=since)
    recording = upload(neighbour, card)
    assert asked(recording) == ("others_sensor", patient)
    assert patient.name not in recording.message
    answer(recording, verdict)
    assert (patient.days.count(), neighbour.days.count()) == days


def test_a_late_card_of_a_sensors_former_wearer_is_not_questioned(patient, neighbour, card):
    assign(patient, 7, end=datetime(2025, 3, 17), placement="waist")
    assign(neighbour, 7, start=datetime(2025, 3, 17))
    recording = upload(patient, card)
    assert (recording.state, recording.placement) == (State.DONE, "waist")


def test_the_same_time_of_an_unregistered_sensor_is_questioned_for_another_resident(
    patient, neighbour, card, tmp_path
):
    upload(patient, card)
    assert asked(upload(neighbour, cwa(tmp_path / "longer.cwa", STROLL * 2))) == ("others_sensor", patient)


@pytest.mark.parametrize("registered", ["nobody", "former", "latter", "both"])
@pytest.mark.parametrize("chosen", ["at upload", "against the proposal"])
def test_an_unerased_card_does_not_give_the_next_wearer_the_former_ones_days(
    home, patient, neighbour, tmp_path, registered, chosen
):
    handover = NINE + timedelta(minutes=20)
    if registered in ("former", "both"):
        assign(patient, 7, end=handover if registered == "both" else None)
    upload(patient, cwa(tmp_path / "first.cwa", [*STROLL, Sit(1120)]))
    if registered in ("latter", "both"):
        assign(neighbour, 7, start=handover)
    unerased = cwa(tmp_path / "second.cwa", [*STROLL, Sit(2320)])
    if chosen == "at upload":
        recording = upload(neighbour, unerased)
    elif registered == "former":  # nothing says that the sensor changed hands
        recording = upload_unnamed(home, unerased)
        assert (recording.patient, recording.counted) == (patient, True)
        return
    else:
        recording = answer(upload_unnamed(home, unerased), neighbour)
    assert asked(recording) == ("handover", patient)
    answer(recording, "own_part")
    day = neighbour.days.get()
    assert (day.wear_s, day.steps) == (pytest.approx(1200, abs=3), 0)


def test_a_card_that_spans_a_handover_gives_each_resident_their_part(patient, neighbour, tmp_path):
    handover = NINE + timedelta(minutes=20)
    assign(patient, 7, end=handover)
    assign(neighbour, 7, start=handover)
    card = cwa(tmp_path / "card.cwa", [*STROLL, Sit(2920)])
    for resident, other, minutes in ((neighbour, patient, 30), (patient, neighbour, 20)):
        recording = upload(resident, card)
        assert asked(recording) == ("handover", other)
        answered = answer(recording, "own_part")
        assert ("shared" in answered.doubts) == (resident == neighbour)
        assert resident.days.get().wear_s == pytest.approx(60 * minutes, abs=3)
    assert neighbour.days.get().steps == 0
    assert "shared" not in neighbour.recordings.get().doubts


def test_a_card_goes_unasked_to_whoever_had_the_sensor_throughout(home, patient, neighbour, card):
    assign(patient, 7, end=datetime(2025, 3, 17), placement="waist")
    assign(neighbour, 7, start=datetime(2025, 3, 17))
    recording = upload_unnamed(home, card)
    assert (recording.state, recording.placement, recording.matched_by_serial) == (State.DONE, "waist", True)
    assert (patient.days.count(), neighbour.days.count()) == (1, 0)

    corrections.move(recording, neighbour, by=None)
    assert (patient.days.count(), neighbour.days.count(), fresh(recording).matched_by_serial) == (0, 1, False)


@pytest.mark.parametrize(
    ("since_min", "until_min", "next_wearer"),
    [(25, None, False), (-60, 20, False), (-60, 20, True), (-600, -60, False)],
    ids=["given during it", "taken back during it", "handed on during it", "free"],
)
def test_a_card_that_the_assignment_does_not_cover_is_asked_about(
    home, patient, neighbour, tmp_path, since_min, until_min, next_wearer
):
    until = until_min and NINE + timedelta(minutes=until_min)
    assign(patient, 7, start=NINE + timedelta(minutes=since_min), end=until)
    if next_wearer:
        assign(neighbour, 7, start=until)
    recording = upload_unnamed(home, cwa(tmp_path / "card.cwa", [*STROLL, Sit(2920)]))
    assert (asked(recording), recording.patient, patient.days.count()) == (("whose", patient), None, 0)


def test_a_serial_number_does_not_settle_a_file_that_counts_for_another(home, patient, neighbour, tmp_path):
    upload(neighbour, cwa(tmp_path / "first.cwa"))
    assign(patient, 7)
    recording = upload_unnamed(home, cwa(tmp_path / "same time.cwa", seed=1))
    assert asked(recording) == ("others_sensor", neighbour)
    assert answer(recording, "the_others").patient == neighbour
    assert not patient.days.exists()


def test_whoever_overrules_the_proposal_is_not_asked_again(home, patient, neighbour, card):
    assign(patient, 7, start=datetime(2025, 3, 17))
    assert answer(upload_unnamed(home, card), neighbour).counted


def test_an_unregistered_sensor_is_proposed_for_its_last_wearer(home, patient, card, tmp_path):
    first = upload_unnamed(home, card)
    assert asked(first) == ("whose", None)
    answer(first, patient)
    later = cwa(tmp_path / "later.cwa", start=NINE + timedelta(days=7))
    assert asked(upload_unnamed(home, later)) == ("whose", patient)


def test_a_serial_number_matches_whatever_its_leading_zeros(home, patient, neighbour, card):
    assign(neighbour, 17)
    assign(patient, "007")
    assert upload_unnamed(home, card).patient == patient


def test_a_second_copy_with_another_start_says_that_it_changed_nothing(patient, card):
    upload(patient, card)
    second = upload(patient, card, answers={"start": "2025-04-01T10:00"})
    assert "was not applied" in outcome(second)
    assert list(column(patient, "steps")) == [10]


def test_the_resident_is_asked_first_because_their_sensor_may_know_the_rest(home, patient, tmp_path):
    device = assign(patient, "logger").device
    device.date_order = "dmy"
    device.save()
    recording = upload_unnamed(home, ambiguous_csv(tmp_path / "a.csv", "04/03/2025"))
    assert asked(recording) == ("whose", None)
    assert answer(recording, patient).counted
    assert list(column(patient, "steps")) == [4]
