"""Stored cards are analysed again by themselves: behind new ones, never for the worse, with no new flag."""

from dataclasses import replace
from datetime import UTC, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from analysis import ANALYSIS_VERSION
from analysis.timeline.storage import to_bytes
from monitoring.recordings import corrections, queue, tasks
from monitoring.recordings.models import Recording, State, StoredTimeline
from monitoring.recordings.processing import worker
from monitoring.recordings.upload.whole_files import queue_files
from monitoring.trends import flags
from monitoring.trends.models import Outcome, Review
from tests.monitoring.cards import NINE, cwa, fresh, paris, run_worker, timeline, upload
from tests.monitoring.records import add_fall
from tests.monitoring.trends.lives import live

OLD = ANALYSIS_VERSION - 1


@pytest.fixture
def old(patient, tmp_path):
    recording = upload(patient, cwa(tmp_path / "old.cwa"))
    Recording.objects.update(analysis_version=OLD)
    patient.days.update(analysis_version=OLD, steps=1)
    return fresh(recording)


def upgrade():
    tasks.upgrade_results()
    run_worker()


def test_an_old_card_is_analysed_again_once(old, patient):
    upgrade()
    day = patient.days.get()
    assert (day.analysis_version, day.steps) == (ANALYSIS_VERSION, pytest.approx(100, rel=0.1))
    tasks.upgrade_results()
    assert fresh(old).state == State.DONE


def test_a_new_card_goes_first_even_if_the_old_one_was_sent(old, patient, tmp_path, monkeypatch):
    sent = []
    monkeypatch.setattr(worker.process_recording, "apply_async", lambda args, *_, **__: sent.extend(args))
    tasks.upgrade_results()
    queue.sweep()
    (new,) = queue_files([cwa(tmp_path / "new.cwa", start=NINE + timedelta(hours=1))], patient=patient)
    worker.process_recording(sent.pop())
    queue.sweep()
    assert (fresh(old).state, sent) == (State.QUEUED, [])
    worker.process_recording(str(new.id))
    assert sent == [str(old.id)]


@pytest.mark.parametrize(
    ("stored", "said"),
    [
        (timeline(("sit", 600)), "instead of 10 min"),
        (replace(short := timeline(("sit", 80)), with_thigh=short.states), "without its thigh recording"),
    ],
)
def test_worse_results_are_only_taken_when_somebody_asks(old, patient, stored, said):
    StoredTimeline.objects.update(data=to_bytes(stored))
    upgrade()
    tasks.upgrade_results()
    assert (fresh(old).state, said in fresh(old).message, patient.days.get().steps) == (State.FAILED, True, 1)
    corrections.retry(old, by=None)
    run_worker()
    assert (fresh(old).state, patient.days.get().analysis_version) == (State.DONE, ANALYSIS_VERSION)


def test_a_card_whose_original_was_removed_keeps_its_results(old, patient, home, staff, signed_in):
    old.files.update(file="", removed_at=timezone.now())
    tasks.upgrade_results()
    corrections.set_start(old, NINE + timedelta(days=1), by=None)
    refusal = signed_in(staff).post(reverse("recordings:reading", args=[old.id]), {"placement": "thigh"})
    home.time_zone = "UTC"
    home.save()
    assert "Its original has been removed" in refusal.text
    assert (fresh(old).state, fresh(old).start) == (
        State.DONE,
        (NINE + timedelta(days=1)).replace(tzinfo=UTC),
    )
    assert patient.days.get().analysis_version == OLD


def fall_ill(patient, version, scale=1.0):
    live(patient, 70, 8, share=scale, analysis_version=version)
    live(patient, 7, share=0.4 * scale, analysis_version=version)


def test_days_of_two_versions_raise_no_flag(patient):
    live(patient, 70, 21, analysis_version=OLD)
    live(patient, 20, share=0.4, analysis_version=ANALYSIS_VERSION)
    summary = fresh(patient).summary
    assert (patient.flags.count(), summary.index, [each.what for each in summary.changes]) == (
        0,
        100,
        ["analysis"],
    )


def test_a_reviewed_flag_sits_out_the_upgrade_while_falls_are_still_flagged(patient, geriatrician):
    fall_ill(patient, OLD)
    flag = patient.flags.get()
    flags.review(flag, Review.ACKNOWLEDGED, by=geriatrician)
    card = {"start": paris(NINE), "end": paris(NINE), "counted": True, "analysis_version": OLD}
    waiting = Recording.objects.create(home=patient.home, patient=patient, state=State.QUEUED, **card)
    add_fall(patient, ago=69), add_fall(patient, ago=68)
    fall_ill(patient, ANALYSIS_VERSION, scale=0.45)
    assert patient.flags.filter(kind="repeated_falls").count() == 1
    waiting.delete()
    fall_ill(patient, ANALYSIS_VERSION, scale=0.45)
    assert list(flag.events.values_list("what", flat=True)) == ["raised", "acknowledged"]
    assert (fresh(flag).pieces[0].usual.median, fresh(flag).needs_review) == (1800, False)


def test_a_flag_whose_baseline_could_not_be_analysed_again_stays_open(patient):
    fall_ill(patient, OLD)
    for _ in range(2):
        live(patient, 7, share=0.4, analysis_version=ANALYSIS_VERSION)
    assert (patient.flags.get().outcome, fresh(patient).summary.index) == (Outcome.ONGOING, 40)
