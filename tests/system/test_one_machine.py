"""Nothing is lost on SQLite: each fault ends with the days of an undisturbed run."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest
import requests
from django.urls import reverse

from tests.support import processes
from tests.support.server import installation
from tests.support.services import small_disk
from tests.support.waiting import wait_until
from tests.system.homes import COUNTED, QUICK, make_homes, undisturbed

pytestmark = [pytest.mark.server, pytest.mark.sqlite, pytest.mark.xdist_group("one_machine")]


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    with installation(tmp_path_factory.mktemp("machine"), postgres=False, **QUICK) as server:
        yield server.start()


@pytest.fixture(scope="module")
def residents(machine):
    return make_homes(machine, 12)


@pytest.fixture(scope="module")
def expected(residents, card):
    days, falls = undisturbed(residents.pop(), card)
    assert [str(day["date"]) for day in days] == ["2025-03-03", "2025-03-04"]
    return days, falls


@pytest.fixture
def resident(residents):
    return residents.pop()


def test_a_worker_killed_mid_card_is_replaced_and_the_card_analysed(machine, expected, resident, card):
    resident.upload(card)
    resident.wait_mid_card()

    processes.kill([*processes.analysers(machine), processes.child(machine, "worker")])

    assert resident.results == ([], [])
    assert resident.final_results() == expected
    wait_until(lambda: not any((machine.data_dir / "scratch").iterdir()), "the working files to go")


def _beats(machine, times):
    for _ in range(times):
        last = machine.query("SELECT at FROM operations_heartbeat")
        wait_until(
            lambda last=last: machine.query("SELECT at FROM operations_heartbeat") != last, "a heartbeat"
        )


def test_work_goes_on_after_the_idle_pool_child_is_killed(machine, expected):
    worker = processes.child(machine, "worker")
    for _ in range(2):  # it is idle for nearly all of the time, but not all
        processes.kill(wait_until(lambda: processes.analysers(machine), "the pool"))
        _beats(machine, 2)
    assert processes.child(machine, "worker") == worker


@pytest.mark.parametrize("content", [b"garbage" * 5000, b""], ids=["garbage", "empty"])
def test_work_goes_on_after_the_queue_is_overwritten(machine, expected, content):
    (machine.data_dir / "queue.sqlite3").write_bytes(content)
    _beats(machine, 2)


def test_a_server_killed_mid_upload_and_mid_analysis_goes_on_with_both(machine, expected, residents, card):
    uploading, analysed = residents.pop(), residents.pop()
    broken_off = uploading.begin(card)
    broken_off.send_chunk()
    analysed.upload(card)
    analysed.wait_mid_card()

    processes.kill(processes.family(machine))

    with pytest.raises(requests.ConnectionError):
        broken_off.send_chunk()
    assert analysed.results == ([], [])
    machine.start()
    resumed = uploading.begin(card)
    assert resumed.received == broken_off.received > 0
    assert COUNTED not in resumed.status
    resumed.finish()
    assert analysed.final_results() == expected
    assert uploading.final_results() == expected
    assert COUNTED in resumed.status


def test_stopping_mid_card_hands_the_card_back_without_counting_a_try(machine, expected, resident, card):
    resident.upload(card)
    resident.wait_mid_card()
    everyone = processes.family(machine)

    machine.stop()

    processes.wait_gone(everyone)
    (recording,) = resident.recordings
    machine.start()
    assert (recording["state"], recording["attempts"]) == ("queued", 0)
    assert resident.final_results() == expected


def test_a_card_that_keeps_killing_its_worker_fails_and_the_queue_goes_on(machine, expected, residents, card):
    fatal, next_in_line = residents.pop(), residents.pop()
    upload = fatal.upload(card)

    for attempt in (1, 2, 3):
        fatal.wait_mid_card(attempt)
        processes.kill(processes.analysers(machine))
    next_in_line.upload(card)

    assert [each["state"] for each in fatal.settled()] == ["failed"]
    assert "cut off 3 times" in upload.status
    assert fatal.results == ([], [])
    assert next_in_line.final_results() == expected


def test_twenty_uploads_at_once_give_the_days_of_twenty_in_turn(residents, short_cards):
    in_turn, at_once = residents.pop(), residents.pop()
    expected = undisturbed(in_turn, *short_cards)

    with ThreadPoolExecutor(len(short_cards)) as pool:
        list(pool.map(at_once.upload, short_cards))

    assert at_once.final_results() == expected
    assert len(at_once.recordings) == 20


def test_after_all_these_faults_every_original_is_whole(machine, expected):
    assert machine.run("verify").stdout.endswith("Problems: 0.\n")


def fill_disk(server):
    """To the last byte, so that the database and the queue cannot be written. False if one got in first."""
    with closing(sqlite3.connect(server.data_dir / "database.sqlite3", timeout=1)) as database:
        busy, *_pages = database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    if busy:  # SQLite would reuse the room in its log
        return False
    with (server.data_dir / "filler").open("ab", buffering=0) as file, suppress(OSError):
        while file.write(bytes(1 << 20)):
            pass
    return not (server.data_dir / "database.sqlite3-wal").stat().st_size


def fill_disk_under(analyser, server):
    """It is held still meanwhile, or it might finish its card first."""
    analyser.suspend()
    try:
        return fill_disk(server)
    finally:
        analyser.resume()


def stays_full(server):
    """A worker that gives a card up frees its working files, so there must be none."""
    return fill_disk(server) and not any((server.data_dir / "scratch").iterdir()) and fill_disk(server)


def test_a_full_disk_holds_cards_up_until_there_is_room(expected, card, tmp_path, new_server):
    with small_disk(tmp_path, size_mb=128) as disk:
        server = new_server(postgres=False, AUTONOMY_DATA_DIR=str(disk), **QUICK).start()
        uploading, analysed = make_homes(server, 2)
        upload = uploading.begin(card)
        upload.send_chunk()
        analysed.upload(card)
        (analyser,) = wait_until(lambda: processes.analysers(server), "the pool")
        analysed.wait_mid_card()

        wait_until(lambda: fill_disk_under(analyser, server), "the disk to fill", every_s=0.01)
        wait_until(lambda: "Recording" in server.output, "the worker to meet the full disk")
        wait_until(lambda: stays_full(server), "the disk to fill again")
        assert analysed.results == ([], [])
        page = uploading.staff.request("GET", reverse("patients:profile", args=[uploading.id]))
        assert (page.status_code, "disk is full" in page.text) == (507, True)
        refusal = upload.send_chunk()
        (disk / "filler").unlink()

        assert refusal.status_code == 507
        assert "disk is full" in refusal.json()["error"]
        assert COUNTED not in upload.status
        upload.finish()
        assert analysed.final_results() == expected
        assert uploading.final_results() == expected
        server.run("verify")
