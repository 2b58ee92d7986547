from datetime import timedelta

import pytest

from monitoring.celery import app
from monitoring.operations import tasks
from monitoring.operations.scheduler import Scheduler

JOB = f"{tasks.__name__}.clear_expired_sessions"


def started(path):
    return Scheduler(app, schedule_filename=str(path))


def test_a_nightly_job_that_was_missed_while_the_server_was_off_is_due(tmp_path):
    first = started(tmp_path / "schedule.json")
    assert not first.schedule[JOB].is_due().is_due
    first.schedule[JOB].last_run_at -= timedelta(days=2)
    first.close()
    assert started(tmp_path / "schedule.json").schedule[JOB].is_due().is_due


@pytest.mark.parametrize("content", [b"", b"\xff", b"7", f'{{"{JOB}": 7}}'.encode()])
def test_a_damaged_schedule_is_made_anew(tmp_path, content):
    (path := tmp_path / "schedule.json").write_bytes(content)
    last_run_at = started(path).schedule[JOB].last_run_at
    assert started(path).schedule[JOB].last_run_at == last_run_at


def test_the_scheduler_outlasts_a_full_disk(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    running = started(tmp_path / "schedule.json")
    monkeypatch.setattr("pathlib.Path.write_text", full)
    running.sync()
    for scheduler in (running, started(tmp_path / "other.json")):
        scheduler.reserve(scheduler.schedule[JOB])
        assert scheduler.schedule[JOB].total_run_count == 1
