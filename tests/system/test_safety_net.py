"""Backups, checks and alerts under a real scheduler, which sends its mail over SMTP."""

import resource
import shutil
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import pyrage
import pytest
import requests
from django.urls import reverse

from tests.support import processes, services
from tests.support.clock import Clock
from tests.support.server import Server
from tests.support.staff import Person
from tests.support.waiting import PATIENCE_S, wait_until
from tests.system.homes import EMAIL, PASSWORD

pytestmark = [pytest.mark.server, pytest.mark.xdist_group("safety_net")]
sqlite = pytest.mark.sqlite

TOKEN = "sixteen or more letters"
ORIGINALS, ORIGINAL_BYTES = 4, 1 << 20
# Problems are looked for every second, and e-mailed once they have lasted 1.5 s.
SETTINGS = {
    "AUTONOMY_LEASE_S": "0.3",
    "AUTONOMY_SWEEP_INTERVAL_S": "0.25",
    "AUTONOMY_BACKUP_KEY": str(pyrage.x25519.Identity.generate()),
    "AUTONOMY_BACKUPS_KEPT": "2",
    "AUTONOMY_METRICS_TOKEN": TOKEN,
}
ROUND_S = 1


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """An installation with a manager and a few stored cards, and a backup of it. Tests work on copies."""
    server = Server(folder := tmp_path_factory.mktemp("home"), **SETTINGS)
    home_id = server.python(f"""
        import os
        from datetime import timedelta
        from pathlib import Path
        from django.utils import timezone
        from monitoring.accounts.models import Home, Membership, Role, User
        from monitoring.operations.backup.create import back_up
        from monitoring.operations.models import Heartbeat
        from monitoring.patients.models import Patient
        from monitoring.recordings.originals import save_original

        home, now = Home.objects.create(name="Home", time_zone="UTC"), timezone.now()
        user = User.objects.create_user({EMAIL!r}, {PASSWORD!r}, name="Manager")
        Membership.objects.create(user=user, home=home, role=Role.MANAGER)
        patient = Patient.objects.create(home=home, code="R1", name="Resident")
        for number in range({ORIGINALS}):
            card = home.recordings.create(
                patient=patient, state="done", sha256=number, start=now - timedelta(days=7), end=now
            )
            file = card.files.create(position=0, name="card.cwa", size={ORIGINAL_BYTES})
            file.file, file.sha256 = save_original(file, [os.urandom(file.size)])
            file.save()
        back_up(Path({str(folder / "backup")!r}))
        Heartbeat.objects.create(id=1, at=now + timedelta(days=999))  # these tests run no worker
        result = home.id
    """)
    return SimpleNamespace(id=home_id, data_dir=server.data_dir, backup=folder / "backup")


@pytest.fixture
def site(home, new_server, tmp_path):
    """A copy of the home, not yet started, with a clock, a mail server and a disk for its backups."""
    with services.mail_server() as mail:
        clock, disk = Clock(tmp_path), tmp_path / "disk" / "backups"
        disk.mkdir(parents=True)
        variables = SETTINGS | mail.variables | clock.variables
        server = new_server(postgres=False, AUTONOMY_BACKUP_DIR=str(disk), **variables)
        shutil.copytree(home.data_dir, server.data_dir)
        yield SimpleNamespace(server=server, clock=clock, disk=disk, mails=mail.messages)


def tries(site):
    return site.server.query("SELECT * FROM operations_backup WHERE finished_at IS NOT NULL ORDER BY id")


def next_try(site, **time):
    """Move the clock on, and wait for the backup that is then due."""
    before = tries(site)[-1:]
    site.clock.move(**time)
    return wait_until(lambda: (now := tries(site)[-1:]) != before and now, "a backup")[0]


def start(site, *flags):
    site.server.start("--only", "scheduler", *flags)
    return wait_until(lambda: tries(site), "the first backup")[0]


def mail_about(site, words):
    found = wait_until(lambda: [mail for mail in site.mails if words in mail.text], f"a mail with {words!r}")
    return found[0]


def stored(site):
    return sorted(path for path in (site.server.data_dir / "files").rglob("*") if path.is_file())


def get(site, path):
    headers = {"Authorization": f"Bearer {TOKEN}"}
    return requests.get(site.server.url + path, headers=headers, timeout=PATIENCE_S)


@sqlite
def test_an_unreachable_backup_folder_is_reported_and_silences_nothing(site, home):
    start(site, "--only", "web")
    manager = Person(site.server.url, EMAIL, PASSWORD)

    site.disk.parent.rename(site.disk.parent.with_name("away"))
    site.disk.parent.symlink_to("x" * 300)  # an error other than "not there", for root too
    site.server.query("DELETE FROM operations_heartbeat")

    assert mail_about(site, "worker has not started").to == [EMAIL]
    mail_about(site, "cannot be reached: File name too long")
    metrics = get(site, "/metrics").text
    assert 'autonomy_check_ok{check="backup"} 0.0' in metrics
    assert 'autonomy_check_ok{check="disk"} 1.0' in metrics
    assert "autonomy_disk_left_seconds " in metrics
    assert "cannot be reached" in manager.page(reverse("home:settings", args=[home.id]))


@sqlite
def test_a_failed_backup_is_news_after_a_lost_original_and_is_repeated_each_day(site):
    stored(site)[0].unlink()
    start(site)
    mail_about(site, "backup found 1 stored sensor file missing")

    shutil.rmtree(site.disk)
    next_try(site, hours=7)

    assert mail_about(site, "The last backup failed").subject == "Autonomy Monitor needs attention"
    sent = len(site.mails)
    next_try(site, hours=23)
    time.sleep(3 * ROUND_S)
    assert len(site.mails) == sent
    site.clock.move(hours=2)
    (repeat,) = wait_until(lambda: site.mails[sent:], "the repeat")
    assert (repeat.subject, "backup failed" in repeat.text) == (
        "Autonomy Monitor still needs attention",
        True,
    )


@sqlite
def test_each_of_two_disks_that_take_turns_keeps_its_own_latest_backups(site):
    drawer = site.disk.with_name("drawer")
    drawer.mkdir()
    names = [start(site)["name"]]

    for _night in range(4):
        site.disk.rename(hand := site.disk.with_name("hand"))
        drawer.rename(site.disk)
        hand.rename(drawer)
        names.append(next_try(site, days=1)["name"])

    assert [sorted(path.name for path in disk.iterdir()) for disk in (site.disk, drawer)] == [
        names[2::2],
        names[1::2],
    ]
    for disk in (site.disk, drawer):  # each holds one copy of each original
        assert len({path.stat().st_ino for path in disk.glob("*/originals/*/*/*")}) == ORIGINALS


def bytes_read_by_children():
    return 512 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_inblock


@sqlite
def test_a_backup_and_a_restore_read_back_from_the_disk_and_not_from_memory(site, new_server, tmp_path):
    if subprocess.check_output(["stat", "--file-system", "--format=%T", tmp_path]).strip() == b"tmpfs":
        pytest.skip("The temporary folder is held in memory.")
    size, at_first = ORIGINALS * ORIGINAL_BYTES, bytes_read_by_children()
    site.server.run("backup", tmp_path / "backup")
    after_backup = bytes_read_by_children()
    # By then the originals are done, and the migrations would only cost time.
    kill(new_server(postgres=False, **SETTINGS), "after a table is made", "restore", tmp_path / "backup")

    assert after_backup - at_first >= size
    assert bytes_read_by_children() - after_backup >= 2 * size  # the backup is checked, and then its copy


@sqlite
def test_lost_and_rotten_originals_are_found_and_put_back_from_the_backup(site):
    originals = {path: path.read_bytes() for path in stored(site)}
    start(site)

    def all_whole():
        return all(path.exists() and path.read_bytes() == content for path, content in originals.items())

    shutil.rmtree(site.server.data_dir / "files" / "originals")
    next_try(site, hours=7)
    mail_about(site, "4 stored sensor files were missing or damaged, and have been put back")
    assert all_whole()

    for path, content in originals.items():
        path.write_bytes(content[:999] + bytes([content[999] ^ 1]) + content[1000:])
    next_try(site, days=30)
    wait_until(all_whole, "the rotten originals to be mended")


KILLED = """
import os, signal, sys
from django.core.files.storage import FileSystemStorage
from django.db.migrations.recorder import MigrationRecorder
from autonomy.cli import main

def die_in(owner, name, when):
    method = getattr(owner, name)
    setattr(owner, name, lambda *args: os.kill(os.getpid(), signal.SIGKILL) if when(*args) else method(*args))

if sys.argv[1] == "among the originals":
    die_in(FileSystemStorage, "_save", lambda storage, *_: storage.exists("originals"))
else:
    die_in(MigrationRecorder, "record_applied", lambda _, *key: key == ("accounts", "0001_initial"))
main(sys.argv[2:])
"""


def kill(server, moment, *words):
    command = [sys.executable, "-P", "-c", KILLED, moment, *words]
    assert subprocess.run(command, env=server.environment, timeout=PATIENCE_S).returncode == -signal.SIGKILL


@sqlite
def test_a_restore_that_is_killed_blocks_the_start_until_it_has_been_run_again(home, new_server):
    server = new_server(**SETTINGS)
    kill(server, "among the originals", "restore", home.backup)
    with pytest.raises(AssertionError, match="A restore into this installation did not finish"):
        server.start("--only", "scheduler")

    kill(server, "after a table is made", "restore", home.backup)
    server.run("restore", home.backup)

    assert server.query("SELECT code FROM patients_patient") == [{"code": "R1"}]
    assert len(list((server.data_dir / "files").glob("originals/*/*/*"))) == ORIGINALS


@sqlite
def test_tables_that_a_killed_start_of_an_earlier_release_left_off_the_record_are_kept(site):
    site.server.query("DELETE FROM django_migrations WHERE app = 'sessions'")
    site.server.run("verify")
    assert site.server.query("SELECT 1 FROM django_migrations WHERE app = 'sessions'")


def test_a_first_start_that_is_killed_just_after_a_table_is_made_starts_the_next_time(new_server):
    server = new_server()
    kill(server, "after a table is made", "serve", "--only", "scheduler")
    server.start("--only", "scheduler")
    assert server.query("SELECT * FROM accounts_home") == []


@sqlite
def test_a_long_reanalysis_is_no_failure_but_a_new_card_that_waits_as_long_is(site):
    server = site.server
    server.run("reanalyse", "--all")
    first = "id = (SELECT min(id) FROM recordings_recording)"
    server.query(f"UPDATE recordings_recording SET state = 'running', due_at = '2999-01-01' WHERE {first}")
    site.clock.move(hours=3)
    server.start("--only", "web")

    assert "worker: ok" in get(site, "/readyz").text
    server.query("UPDATE recordings_recording SET background = false")
    assert "worker: failing" in get(site, "/readyz").text


@sqlite
def test_serve_takes_cards_from_a_share_and_reports_its_absence_and_a_dead_watcher(
    site, short_cards, tmp_path
):
    (share := tmp_path / "share").mkdir()
    server = site.server
    server.variables |= {"AUTONOMY_WATCH_DIR": str(share), "AUTONOMY_WATCH_SETTLE_S": "0.5"}

    def watcher_is(state):
        wait_until(lambda: f"watcher: {state}" in get(site, "/readyz").text, f"it to be {state}", every_s=0.3)

    with services.small_disk(share, size_mb=4):
        shutil.copy(short_cards[0], share)
        start(site, "--only", "web", "--only", "watcher")
        wait_until(
            lambda: server.query("SELECT 1 FROM recordings_recording WHERE state = 'queued'"), "the card"
        )
        watcher_is("ok")
    mail_about(site, f"Nothing is mounted at {share}")
    with services.small_disk(share, size_mb=4):
        watcher_is("ok")
        processes.suspend(watcher := processes.child(server, "watcher"), server)
        try:
            mail_about(site, "its watcher has stopped")
            watcher_is("failing")
        finally:
            processes.kill([watcher])
        watcher_is("ok")
