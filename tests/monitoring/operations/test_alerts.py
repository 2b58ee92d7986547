"""What happens by itself when a problem lasts."""

import re
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import OperationalError
from django.utils import timezone

from monitoring.operations import alerts, tasks, watchdog
from monitoring.operations.models import Alert, Heartbeat
from tests.monitoring.people import speaking


@pytest.fixture
def server(monkeypatch, db):
    state = SimpleNamespace(free=10**11, minutes=0)
    monkeypatch.setattr("shutil.disk_usage", lambda _: state)
    for module in (alerts, watchdog):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: 60 * state.minutes))

    def run(job, *minutes):
        for state.minutes in minutes:
            job()

    state.run = run
    tasks.heartbeat()
    return state


def test_managers_are_told_once_of_each_problem_and_again_only_after_it_has_passed(
    server, manager, staff, mailoutbox
):
    server.free = 0
    server.run(job := alerts.Alerts().send_due, 0, 4)
    assert mailoutbox == []
    server.run(job, 5, 6, 500)
    server.run(job := alerts.Alerts().send_due, 501, 600)  # a restart
    assert [(each.to, "disk is nearly full" in each.body) for each in mailoutbox] == [([manager.email], True)]
    Heartbeat.objects.all().delete()
    server.run(job, 601, 606, 607)
    ((new, old),) = [each.body.split("Still open") for each in mailoutbox[1:]]
    assert ("worker" in new, "disk" in new, "disk" in old) == (True, False, True)
    for server.free, minutes in ((10**11, [610]), (0, [620, 630]), (10**11, [640, 700])):
        server.run(job, *minutes)
    assert len(mailoutbox) == 2
    server.free = 0
    server.run(job, 701, 706)
    assert len(mailoutbox) == 3


def test_a_problem_that_gets_worse_is_news_and_one_that_eases_is_not(server, manager, mailoutbox):
    job = alerts.Alerts().send_due
    for turn, megabytes in enumerate((1900, 1800, 400, 1900, 400, 50)):
        server.free = megabytes * 10**6
        server.run(job, 10 * turn, 10 * turn + 5)
    assert [re.search(r"(\d+) MB", each.body)[1] for each in mailoutbox] == ["1900", "400", "50"]


def test_a_restart_does_not_put_off_the_daily_repeat(later, server, manager, mailoutbox):
    server.free = 0
    server.run(alerts.Alerts().send_due, 0, 5)
    for hours, sent in ((23, 1), (1, 2), (23, 2)):
        later(hours=hours)
        tasks.heartbeat()
        server.run(alerts.Alerts().send_due, 10)
        assert len(mailoutbox) == sent


def test_a_stuck_card_is_told_only_to_the_managers_of_its_home(server, manager, other_home, mailoutbox):
    other_home.recordings.create(state="queued", due_at=timezone.now(), message="The disk is full.")
    server.run(job := alerts.Alerts().send_due, 0, 5)
    assert mailoutbox == []
    other_home.memberships.create(user=manager, role="manager")
    server.run(job, 6, 11)
    assert [each.to for each in mailoutbox] == [[manager.email]]


def test_a_disk_too_full_to_note_the_e_mail_does_not_repeat_it(server, manager, mailoutbox, monkeypatch):
    def full(*_, **__):
        raise OperationalError

    monkeypatch.setattr(Alert, "save", full)
    server.free = 0
    server.run(alerts.Alerts().send_due, 0, 5, 10, 15)
    assert len(mailoutbox) == 1


def test_an_e_mail_that_could_not_be_sent_is_tried_again(server, manager, mailoutbox, monkeypatch):
    server.free = 0
    with monkeypatch.context() as outage:
        outage.setattr("monitoring.common.mail.send", lambda *_, **__: False)
        server.run(job := alerts.Alerts().send_due, 0, 5)
    server.run(job, 6)
    assert len(mailoutbox) == 1


def test_a_worker_that_lives_but_does_nothing_is_started_again(server, monkeypatch):
    monkeypatch.setattr(watchdog, "connection", SimpleNamespace(close=lambda: None))
    killed = []
    look = watchdog.Watchdog(
        [SimpleNamespace(name="worker", kill=lambda: killed.append(server.minutes))]
    ).look
    server.run(look, 1, 20)
    Heartbeat.objects.all().delete()
    server.run(look, *range(21, 55))
    assert killed == [36, 52]


def test_each_manager_is_told_in_their_own_language(server, manager, outsider, other_home, mailoutbox):
    speaking("fr", other_home)
    Heartbeat.objects.update(at=timezone.now() - timedelta(days=1, hours=2, minutes=30))
    server.run(alerts.Alerts().send_due, 0, 5)
    bodies = {each.to[0]: " ".join(each.body.split()) for each in mailoutbox}
    assert "has not answered for 1 day, 2 hours." in bodies[manager.email]
    assert "ne répond plus depuis 1 jour, 2 heures." in bodies[outsider.email]
