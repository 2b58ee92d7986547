"""A recording always ends in a state that says what became of it."""

import errno
import hashlib
from datetime import timedelta

import pytest
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from analysis.simulation import Walk
from monitoring.recordings import corrections, originals, queue, tasks
from monitoring.recordings.models import Recording, State, StoredTimeline
from monitoring.recordings.outcomes import Batch, is_safe, outcome
from monitoring.recordings.processing import analyse, worker
from monitoring.recordings.processing.lease import Lease, LeaseLost
from monitoring.recordings.upload.whole_files import queue_files
from tests.monitoring.cards import (
    NINE,
    YESTERDAY,
    column,
    csv,
    cwa,
    fresh,
    paris,
    run_worker,
    upload,
    upload_all,
)


@pytest.fixture
def queued(patient, tmp_path):
    return queue_files([cwa(tmp_path / "card.cwa")], patient=patient)[0]


@pytest.fixture
def sent(monkeypatch):
    """The ids that reach the broker."""
    ids = []
    monkeypatch.setattr(worker.process_recording, "apply_async", lambda args, *_, **__: ids.extend(args))
    return ids


def let_time_pass():
    Recording.objects.exclude(due_at=None).update(due_at=timezone.now() - timedelta(seconds=1))


def analysis_raises(monkeypatch, error):
    def fail(*args, **kwargs):
        raise error

    monkeypatch.setattr(analyse, "analyse", fail)


def test_a_card_gives_its_day_and_its_original_is_kept_untouched(patient, tmp_path, committing):
    card = cwa(tmp_path / "card.cwa")
    with committing():
        (recording,) = queue_files([card], patient=patient)
    recording, file, day = fresh(recording), recording.files.get(), patient.days.get()
    assert (recording.state, recording.serial, recording.start) == (State.DONE, "7", paris(NINE))
    assert (day.wear_s, day.walk_s, day.steps) == pytest.approx((80, 60, 100), rel=0.1)
    assert day.detectors["dwt_thresholded"]["totals"]["walk_s"] == pytest.approx(60, rel=0.2)
    assert originals.local_copy(file, tmp_path).read_bytes() == card.read_bytes()
    assert file.sha256 == hashlib.sha256(card.read_bytes()).hexdigest()


def test_a_task_delivered_twice_does_its_work_once(queued, patient):
    assert [worker.process(queued.id), worker.process(queued.id)] == [True, False]
    assert patient.days.get().steps == pytest.approx(100, rel=0.1)


@pytest.mark.parametrize("content", [b"", b"Dear diary\n" * 50, bytes(range(256)) * 9, b"time,x,y,z\n"])
def test_a_file_that_is_no_recording_fails_with_a_sentence_and_gives_no_day(patient, tmp_path, content):
    (tmp_path / "card.csv").write_bytes(content)
    recording = upload(patient, tmp_path / "card.csv")
    assert recording.state == State.FAILED
    assert recording.message.endswith(".")
    assert "fault of ours" not in recording.message
    assert not is_safe(recording)
    assert not patient.days.exists()


def test_one_bad_file_among_many_lets_the_others_through_but_keeps_the_card(patient, tmp_path):
    cwa(tmp_path / "card/a.cwa")
    (tmp_path / "card/b.cwa").write_bytes(b"MD broken")
    cwa(tmp_path / "card/c.cwa", start=NINE + timedelta(days=1))
    recordings = upload_all(patient, tmp_path / "card")
    assert [each.state for each in recordings] == [State.DONE, State.FAILED, State.DONE]
    assert list(column(patient, "steps")) == [10, 11]
    assert not Batch(recordings[0].batch, recordings).erasable


def test_numbered_files_are_one_recording_and_clutter_is_not_kept(patient, tmp_path, stored, committing):
    card = tmp_path / "card"
    csv(card / "DATA-001.CSV", [Walk(30)])
    csv(card / "DATA-002.CSV", [Walk(30)], start=NINE + timedelta(seconds=30), seed=1)
    (card / "config.txt").write_text("samplerate = 50\n")
    cwa(card / ".Trashes/last week.cwa")
    with committing():
        recording = upload(patient, card)
    assert [file.name for file in recording.files.all()] == ["card/DATA-001.CSV", "card/DATA-002.CSV"]
    assert recording.clutter == ["card/config.txt"]
    assert len(stored("originals")) == 2
    assert column(patient, "wear_s") == {10: 60}


def test_one_start_time_is_not_given_to_several_recordings(patient, tmp_path):
    cards = [cwa(tmp_path / "a.cwa"), cwa(tmp_path / "b.cwa", seed=1)]
    recordings = upload_all(patient, *cards, answers={"start": "2025-04-01T10:00"})
    assert [(each.state, each.question["topic"]) for each in recordings] == [(State.WAITING, "start")] * 2


def test_a_fault_of_ours_is_said_and_can_be_tried_again(queued, patient, monkeypatch):
    with monkeypatch.context() as broken:
        analysis_raises(broken, ZeroDivisionError("internal detail"))
        run_worker()
    assert fresh(queued).state == State.FAILED
    assert "internal detail" not in fresh(queued).message
    corrections.retry(queued, by=None)
    run_worker()
    assert outcome(fresh(queued)) == "1 day added."


def test_a_failed_reanalysis_keeps_the_earlier_days(queued, patient, monkeypatch):
    run_worker()
    before = column(patient, "steps")
    analysis_raises(monkeypatch, MemoryError())
    queue.enqueue_backlog(Recording.objects.all())
    run_worker()
    assert (fresh(queued).state, fresh(queued).counted) == (State.FAILED, True)
    assert column(patient, "steps") == before


def test_a_missing_original_is_said(queued, stored):
    stored("originals")[0].unlink()
    run_worker()
    assert "stored file is missing" in fresh(queued).message


@pytest.mark.parametrize(
    ("error", "said"), [(OSError(errno.ENOSPC, "full"), "disk is full"), (OperationalError("gone"), "")]
)
def test_an_outage_holds_a_card_up_without_counting_against_it(queued, monkeypatch, error, said):
    with monkeypatch.context() as outage:
        analysis_raises(outage, error)
        for _ in range(queue.MAX_ATTEMPTS + 1):
            worker.process(queued.id)
    assert (fresh(queued).state, fresh(queued).attempts) == (State.QUEUED, 0)
    assert said in fresh(queued).message
    let_time_pass()
    tasks.sweep()
    assert fresh(queued).state == State.DONE


def test_an_interrupted_worker_hands_its_card_back(queued, monkeypatch):
    analysis_raises(monkeypatch, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        worker.process(queued.id)
    assert (fresh(queued).state, fresh(queued).attempts) == (State.QUEUED, 0)


def test_the_sweep_leaves_a_live_lease_and_takes_back_a_dead_one(queued, settings):
    lease = Lease.claim(queued.id)
    scratch = settings.SCRATCH_DIR / f"recording-{lease.token}"
    scratch.mkdir()
    tasks.sweep()
    assert (fresh(queued).state, scratch.exists()) == (State.RUNNING, True)
    let_time_pass()
    tasks.sweep()
    assert (fresh(queued).state, scratch.exists()) == (State.DONE, False)
    with pytest.raises(LeaseLost):
        lease.write(Recording.delete)


def test_a_file_that_keeps_killing_its_worker_is_set_aside(queued, sent):
    for _ in range(3):
        assert Lease.claim(queued.id)
        let_time_pass()
        queue.sweep()
    assert fresh(queued).state == State.FAILED
    assert "cut off 3 times" in fresh(queued).message
    assert len(sent) == 2


def test_files_that_came_with_a_killer_get_a_chance_of_their_own(patient, tmp_path):
    (together,) = queue_files([cwa(tmp_path / "a.cwa"), cwa(tmp_path / "b.cwa", seed=1)], patient=patient)
    Recording.objects.update(attempts=queue.MAX_ATTEMPTS - 1)
    worker.process(together.id)
    assert list(Recording.objects.values_list("state", "attempts")) == [(State.QUEUED, 0)] * 2


def test_a_card_that_the_broker_never_heard_of_is_sent_by_the_sweep(
    patient, tmp_path, monkeypatch, committing
):
    def refuse(*_, **__):
        raise ConnectionError

    with monkeypatch.context() as outage:
        outage.setattr(worker.process_recording, "apply_async", refuse)
        with committing():
            (recording,) = queue_files([cwa(tmp_path / "card.cwa")], patient=patient)
    assert fresh(recording).state == State.QUEUED
    tasks.sweep()
    assert fresh(recording).state == State.DONE


def test_work_that_a_correction_overtakes_is_thrown_away(queued, patient, neighbour, monkeypatch):
    real = analyse.analyse

    def overtaken(*args, **kwargs):
        monkeypatch.undo()
        corrections.move(queued, neighbour, by=None)
        return real(*args, **kwargs)

    monkeypatch.setattr(analyse, "analyse", overtaken)
    run_worker()
    assert (patient.days.count(), neighbour.days.count()) == (0, 1)


def test_a_backlog_is_sent_a_few_at_a_time(patient, sent, committing):
    Recording.objects.bulk_create(
        Recording(home=patient.home, patient=patient, sha256=str(number), state=State.DONE)
        for number in range(30)
    )
    with committing():
        assert queue.enqueue_backlog(Recording.objects.all()) == 30
    queue.sweep()
    assert len(sent) == 8
    Recording.objects.filter(id__in=sent[:3]).update(state=State.DONE)
    queue.sweep()
    assert len(set(sent)) == 11


def test_a_copy_that_does_not_read_back_is_never_called_stored(patient, tmp_path, monkeypatch, stored):
    monkeypatch.setattr(originals, "flush", lambda name: stored("originals")[0].write_bytes(b"garbled"))
    recording = upload(patient, cwa(tmp_path / "card.cwa"))
    assert (recording.state, is_safe(recording), stored("originals")) == (State.FAILED, False, [])


def test_erasing_a_resident_removes_their_originals(queued, patient, stored, committing):
    run_worker()
    assert len(stored("originals")) == 1
    with committing():
        patient.delete()
    assert stored("originals") == []


@pytest.mark.parametrize("name", ["week2.csv.gz", "GENEA.bin", "LOG.DAT"])
def test_a_garbled_sensor_file_is_not_taken_for_clutter(patient, tmp_path, name):
    (tmp_path / name).write_bytes(bytes(range(256)) * 20)
    recordings = upload_all(patient, cwa(tmp_path / "a.cwa"), tmp_path / name)
    assert {each.name: each.state for each in recordings} == {"a.cwa": State.DONE, name: State.FAILED}


def _damage_timeline(recording):
    StoredTimeline.objects.filter(recording=recording).update(data=b"rot")


def test_a_damaged_timeline_is_made_again_and_holds_up_no_other_card(patient, tmp_path):
    _damage_timeline(upload(patient, cwa(tmp_path / "a.cwa")))
    second = upload(patient, cwa(tmp_path / "b.cwa", start=NINE + timedelta(hours=1)))
    assert second.state == State.DONE
    assert patient.days.get().wear_s == pytest.approx(160, abs=3)


def test_a_recording_with_a_damaged_timeline_can_be_moved(patient, neighbour, tmp_path):
    recording = upload(patient, cwa(tmp_path / "a.cwa"))
    _damage_timeline(recording)
    corrections.move(recording, neighbour, by=None)
    run_worker()
    assert (patient.days.count(), neighbour.days.get().wear_s) == (0, pytest.approx(80, abs=2))


@pytest.mark.parametrize(
    ("real", "beside", "harmless"),
    [
        ("run/TotalAcceleration.csv", "run/Accelerometer.csv", True),
        ("run/TotalAcceleration.csv", "run/Metadata.csv", True),
        ("run/Accelerometer.csv", "run/Linear Acceleration.csv", True),
        ("run/Raw Data.csv", "run/meta/device.csv", True),
        ("A_Accelerometer_12.5Hz.csv", "A_Gyroscope_25.0Hz.csv", True),
        ("A_Accelerometer_12.5Hz.csv", "B_Gyroscope_25.0Hz.csv", False),
        ("monday/TotalAcceleration.csv", "tuesday/Accelerometer.csv", False),
        ("Accelerometer 1.csv", "Accelerometer 2.csv", False),
    ],
)
def test_what_an_app_writes_beside_the_acceleration_is_no_failure(patient, tmp_path, real, beside, harmless):
    csv(tmp_path / "card" / real, start=YESTERDAY)
    side = tmp_path / "card" / beside
    side.parent.mkdir(exist_ok=True)
    side.write_text("time,x,y,z\n" + "".join(f"{row / 50},0.01,-0.02,0.0{row % 7}\n" for row in range(500)))
    recordings = upload_all(patient, tmp_path / "card")
    assert all(map(is_safe, recordings)) == harmless
    assert patient.days.count() == 1


@pytest.mark.skipif(connection.vendor != "sqlite", reason="It reads SQLite's query plans.")
def test_no_step_of_a_card_reads_all_the_homes_cards_while_pages_wait_to_write(patient, tmp_path):
    queue_files([cwa(tmp_path / "trunk.cwa")], patient=patient)
    queue_files([cwa(tmp_path / "thigh.cwa", serial=8, thigh=True)], patient=patient)
    with CaptureQueriesContext(connection) as queries:
        run_worker()
    assert Recording.objects.filter(state=State.DONE).exclude(thigh=None).exists()
    with connection.cursor() as cursor:
        steps = [
            step
            for query in queries.captured_queries
            if query["sql"].startswith("SELECT") and "recordings_recording" in query["sql"]
            for *_, step in cursor.execute(f"EXPLAIN QUERY PLAN {query['sql']}").fetchall()
        ]
    assert any("recording_by_content" in step for step in steps)
    assert [step for step in steps if step.startswith("SCAN") or step.endswith("(home_id=?)")] == []
