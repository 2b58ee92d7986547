"""A check that breaks or hangs fails alone. The checks run in threads here, as they do in a server."""

import threading
from dataclasses import replace
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import OperationalError
from django.urls import reverse
from django.utils import timezone

from monitoring.operations import alerts, health, tasks
from monitoring.operations.checks import CHECKS
from monitoring.operations.models import Alert, Backup, Scrub
from monitoring.recordings.models import Recording, State

pytestmark = pytest.mark.django_db(transaction=True)

TOKEN = "sixteen or more letters"
SAYS = {
    "worker": "worker has not started",
    "queue": "The queue is stuck",
    "disk": "disk is nearly full",
    "forecast": "will be full in about",
    "backup-folder": "cannot be reached",
    "backup": "The last backup failed",
    "originals": "has not been put back",
    "watcher": "its watcher has stopped",
}


@pytest.fixture
def hang():
    """Waiting on it blocks until the test has ended."""
    ended = threading.Event()
    yield ended
    ended.set()


@pytest.fixture
def mail_for_five_minutes(monkeypatch, mailoutbox):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(alerts, "time", clock)

    def run(job=None):
        mailoutbox.clear()
        job = job or alerts.Alerts()
        for _ in range(3):
            job.send_due()
            clock.now += 300
        return [mail.body for mail in mailoutbox]

    return run


def test_each_check_that_breaks_or_hangs_leaves_the_others_reporting_and_one_e_mail_goes_out(
    settings, monkeypatch, client, manager, home, store_original, hang, mail_for_five_minutes, tmp_path
):
    store_original(b"a card").recording.files.update(stored_size=10**8)
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=10**9))
    long_ago = timezone.now() - timedelta(hours=2)
    Recording.objects.create(home=home, state=State.QUEUED, due_at=long_ago, changed_at=long_ago)
    Backup.objects.create(scheduled=True, encrypted=True, finished_at=timezone.now(), error="No room.")
    Scrub.objects.create(lost=["originals/lost"])
    settings.BACKUP_DIR, settings.WATCH_DIR, settings.METRICS_TOKEN = tmp_path / ("x" * 300), tmp_path, TOKEN
    assert [check.key for check in CHECKS] == list(SAYS)
    hanging = {check: lambda: hang.wait() for check in CHECKS}
    for function in hanging.values():  # together, so that the test waits out one time limit and not eight
        health.start(function)
    threads = threading.active_count()

    for check in CHECKS:
        for broken, how in ((lambda: 1 / 0, "could not run"), (hanging[check], "did not answer in time")):
            table = [replace(each, find=broken) if each is check else each for each in CHECKS]
            monkeypatch.setattr(health, "CHECKS", table)
            Alert.objects.all().delete()

            (mail,) = mail_for_five_minutes()

            assert f"The check “{check.name}” {how}" in mail
            assert [key for key, words in SAYS.items() if words not in mail] == [check.key]
            ready = client.get("/readyz")
            assert (ready.status_code, ready.text.count("failing")) == (503, 5)
            metrics = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
            assert f'autonomy_check_ok{{check="{check.part}"}} 0.0' in metrics
            assert "autonomy_disk_free_bytes 1e+09" in metrics
    assert threading.active_count() < threads + 20  # a hang that is met again takes no further thread


def test_a_backup_folder_that_hangs_holds_up_neither_pages_nor_the_forecast(
    settings, signed_in, manager, home, store_original, hang, monkeypatch
):
    store_original(b"a card").recording.files.update(stored_size=10**8)
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=10**11))
    settings.BACKUP_DIR = SimpleNamespace(stat=lambda: hang.wait() and SimpleNamespace(st_dev=0))
    tasks.heartbeat()

    assert [problem.topic for problem in health.problems()] == ["backup-folder unreachable"]
    page = signed_in(manager).get(reverse("home:settings", args=[home.id])).text
    assert ("does not answer" in page, "will last about 999 days" in page) == (True, True)


def test_managers_hear_of_a_database_that_has_gone_away(manager, mail_for_five_minutes, monkeypatch):
    def away(*_, **__):
        raise OperationalError

    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=10**11))
    tasks.heartbeat()
    job = alerts.Alerts()
    assert mail_for_five_minutes(job) == []
    with monkeypatch.context() as outage:
        outage.setattr("django.db.backends.utils.CursorWrapper.execute", away)
        (mail,) = mail_for_five_minutes(job)
    assert "could not read the database" in mail
