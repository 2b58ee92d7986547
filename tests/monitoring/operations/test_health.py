import os
import sqlite3
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import OperationalError, connection
from django.template import Context, Template
from django.urls import reverse
from django.utils import timezone

from monitoring.accounts.models import Home
from monitoring.operations import health, tasks
from monitoring.operations.models import Heartbeat
from monitoring.recordings.models import Recording, State

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def disk(monkeypatch):
    usage = SimpleNamespace(free=10**11)
    monkeypatch.setattr("shutil.disk_usage", lambda _: usage)
    return usage


def ago(minutes):
    return timezone.now() - timedelta(minutes=minutes)


def card(home, state, *, since_min=0, due_in_min=1):
    return Recording.objects.create(
        home=home, state=state, changed_at=ago(since_min), due_at=ago(-due_in_min)
    )


def problems(home=None):
    return [
        problem.text.replace("\xa0", " ") for problem in (health.notices(home) if home else health.problems())
    ]


def test_a_worker_that_never_ran_is_reported_until_its_first_heartbeat():
    assert problems() == ["The analysis worker has not started."]
    tasks.heartbeat()
    assert problems() == []


def test_a_silent_worker_is_reported_with_the_length_of_its_silence():
    Heartbeat.objects.create(id=1, at=ago(25))
    assert problems() == ["The analysis worker has not answered for 25 minutes."]


def test_a_worker_busy_with_a_long_card_is_not_down(home, other_home):
    Heartbeat.objects.create(id=1, at=ago(25))
    card(other_home, State.RUNNING, since_min=25)
    card(home, State.QUEUED, since_min=20)
    assert problems(home) == []


def test_cards_that_nobody_works_on_are_a_stuck_queue_for_their_own_home(home, other_home):
    tasks.heartbeat()
    card(home, State.QUEUED, since_min=12)
    card(home, State.RUNNING, since_min=30, due_in_min=-29)
    card(home, State.WAITING, since_min=500)
    assert problems(home) == ["The queue is stuck. 2 cards have waited for up to 30 minutes."]
    assert problems(other_home) == []


def test_a_card_that_storage_holds_up_is_reported_at_once_with_the_cause(home):
    tasks.heartbeat()
    Recording.objects.create(home=home, state=State.QUEUED, due_at=ago(-1), message="The disk is full.")
    assert problems(home) == ["The queue is stuck. The disk is full."]


def test_the_backlog_of_a_reanalysis_is_not_a_stuck_queue(home):
    tasks.heartbeat()
    Recording.objects.create(home=home, state=State.QUEUED, due_at=None, changed_at=ago(600))
    assert problems(home) == []


def test_a_worker_between_two_cards_is_not_down_while_its_heartbeat_waits_behind_more(home):
    Heartbeat.objects.create(id=1, at=ago(25))
    card(home, State.DONE)
    assert problems(home) == []
    Recording.objects.update(changed_at=ago(5))
    assert problems(home) == ["The analysis worker has not answered for 25 minutes."]


def test_a_long_wait_behind_busy_workers_is_reported(home):
    card(home, State.RUNNING)
    card(home, State.QUEUED, since_min=120)
    assert problems(home) == ["The workers are not keeping up. 1 card has waited for 2 hours."]


def test_a_nearly_full_disk_is_reported(disk):
    tasks.heartbeat()
    disk.free = 750 * 10**6
    assert problems() == ["The server's disk is nearly full: 750 MB are left."]


def test_the_notice_appears_only_while_something_is_wrong(home):
    template = Template("{% load operations %}{% worker_status home %}")
    assert "has not started" in template.render(Context({"home": home}))
    tasks.heartbeat()
    assert template.render(Context({"home": home})).strip() == ""


def test_healthz_answers_a_probe_that_knows_neither_the_host_name_nor_https(client, settings):
    settings.SECURE_SSL_REDIRECT = True
    assert client.get("/healthz", headers={"host": "probe"}).status_code == 200


def test_healthz_fails_without_the_database(client, monkeypatch):
    def refuse():
        raise OperationalError

    monkeypatch.setattr("monitoring.operations.middleware.connection", SimpleNamespace(cursor=refuse))
    assert client.get("/healthz").status_code == 503


def test_readiness_follows_the_worker_and_the_disk_while_healthz_does_not(client, disk):
    tasks.heartbeat()
    ready = client.get("/readyz", headers={"host": "probe"})
    assert (ready.status_code, ready.text) == (
        200,
        "worker: ok\ndisk: ok\nbackup: not scheduled\noriginals: ok\nwatcher: ok\n",
    )
    Heartbeat.objects.update(at=ago(25))
    disk.free = 0
    ready = client.get("/readyz")
    assert (ready.status_code, ready.text.count("failing")) == (503, 2)
    assert client.get("/healthz").status_code == 200


@pytest.mark.parametrize("table", ["audit_entry", "django_session"])
def test_a_full_disk_gets_a_page_that_says_so(signed_in, staff, patient, table):
    def full(execute, sql, *more):
        if table in sql and not sql.startswith("SELECT"):
            cause = sqlite3.OperationalError("database or disk is full")
            cause.sqlite_errorname = "SQLITE_FULL"
            raise OperationalError from cause
        return execute(sql, *more)

    client = signed_in(staff)
    client.raise_request_exception = False
    session = client.session
    del session["active_at"]  # so that the page notes the activity
    session.save()
    with connection.execute_wrapper(full):
        page = client.get(reverse("patients:profile", args=[patient.id]))
    assert (page.status_code, "disk is full" in page.text) == (507, True)


def test_status_says_how_long_the_disk_will_last(autonomy, store_original, disk, home):
    tasks.heartbeat()
    assert "is not known" in autonomy("status")[1]
    for _day in range(3):  # a pile of cards at once is no faster a pace
        store_original(os.urandom(10)).recording.files.update(stored_size=10**8)
    status, said = autonomy("status")
    assert (status, "100.0 GB free" in said, "about 999 days" in said) == (0, True, True)
    disk.free = 2_050_000_000
    status, said = autonomy("status")
    assert (status, "will be full in about 20 days" in said) == (1, True)
    disk.free = 10**10
    Home.objects.update(keep_originals_months=3)
    assert "more than ten years" in autonomy("status")[1]


def test_metrics_need_the_token_and_name_nobody(client, settings, home, patient):
    from prometheus_client.parser import text_string_to_metric_families

    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = "sixteen or more letters"
    for wrong in ({}, {"Authorization": "Bearer sixteen"}):
        assert client.get("/metrics", headers=wrong).status_code == 401
    card(home, State.QUEUED, since_min=12)

    text = client.get("/metrics", headers={"Authorization": f"Bearer {settings.METRICS_TOKEN}"}).text

    values = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert values["autonomy_recordings", "queued"] == 1
    assert (values["autonomy_check_ok", "worker"], values["autonomy_check_ok", "disk"]) == (0, 1)
    assert values["autonomy_queue_wait_seconds",] == pytest.approx(720, abs=60)
    assert ("autonomy_backup_timestamp_seconds",) not in values
    assert home.name not in text
