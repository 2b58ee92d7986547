import hashlib
import os
import shutil
import time
from datetime import timedelta
from pathlib import Path

import pytest
from django.urls import reverse

from monitoring.privacy import whole_record
from monitoring.recordings import corrections, originals
from monitoring.recordings.models import Recording, RecordingFile, State, TakenFile
from monitoring.recordings.outcomes import Batch, is_safe
from monitoring.recordings.upload.transfer import UploadDetails
from monitoring.recordings.upload.watched_folder import RETRY_AFTER_S, WatchedFolder
from tests.monitoring.cards import NINE, YESTERDAY, assign, csv, cwa, run_worker, upload_all


class Watcher:
    def __init__(self, path, home):
        self.warnings, self.now = [], 0
        self.folder = WatchedFolder(path, UploadDetails(home, None), settle_s=10, warn=self.warnings.append)

    def after(self, seconds):
        """The names of the files of each card that is taken."""
        self.now += seconds
        files = RecordingFile.objects.values_list("name", flat=True)
        return [list(files.filter(recording__batch=batch)) for batch in self.folder.poll(self.now)]

    def settled(self):
        assert self.after(0) == []
        return self.after(10)


@pytest.fixture
def dock(tmp_path):
    (tmp_path / "dock").mkdir()
    return tmp_path / "dock"


@pytest.fixture
def watcher(dock, home):
    return Watcher(dock, home)


def test_a_card_is_taken_whole_once_it_has_stopped_growing_and_stays_where_it_is(watcher, dock, patient):
    assign(patient, 7)
    card = cwa(dock / "slot 1/CWA-DATA.CWA")
    content = card.read_bytes()
    for size in (4096, 8192, len(content)):
        card.write_bytes(content[:size])
        assert watcher.after(11) == []
    assert watcher.after(9) == []
    assert watcher.after(1) == [["slot 1/CWA-DATA.CWA"]]
    run_worker()
    assert patient.days.get().wear_s == pytest.approx(80, abs=2)
    assert (watcher.after(1000), card.read_bytes()) == ([], content)


def test_folders_and_device_files_are_cards_of_their_own_and_loose_tables_go_together(watcher, dock):
    for seed, name in enumerate(("a.cwa", "b.cwa", "card/c.cwa", "card/.Trashes/old.cwa")):
        cwa(dock / name, seed=seed)
    for name in ("DATA-001.CSV", "DATA-002.CSV"):
        csv(dock / name)
    (dock / "notes").mkdir()
    (dock / "notes/readme.txt").write_text("Cards go in this folder.")
    (dock / "link.cwa").symlink_to(dock / "a.cwa")
    assert watcher.settled() == [["DATA-001.CSV", "DATA-002.CSV"], ["a.cwa"], ["b.cwa"], ["card/c.cwa"]]


def test_a_folder_waits_for_its_unfinished_copy(watcher, dock):
    cwa(dock / "card/a.cwa")
    unfinished = cwa(dock / "card/b.cwa.part", seed=1)
    assert (watcher.settled(), watcher.warnings) == (
        [],
        ["Waiting for the copy of card/b.cwa.part to finish."],
    )
    unfinished.rename(dock / "card/b.cwa")
    assert watcher.settled() == [["card/a.cwa", "card/b.cwa"]]


def test_a_restart_does_not_bring_back_what_was_deleted(watcher, dock, home):
    cwa(dock / "card/a.cwa")
    watcher.settled()
    corrections.delete(Recording.objects.get(), by=None)
    cwa(dock / "card/b.cwa", seed=1)
    assert Watcher(dock, home).settled() == [["card/b.cwa"]]


def test_next_weeks_card_is_taken_though_its_name_size_and_date_are_the_same(watcher, dock):
    for week in range(2):
        os.utime(cwa(dock / "CWA-DATA.CWA", start=NINE + timedelta(weeks=week)), (0, 0))
        assert watcher.settled() == [["CWA-DATA.CWA"]]


def test_a_share_that_goes_away_is_reported_once_and_taken_up_again(watcher, dock):
    shutil.rmtree(dock)
    assert (watcher.settled(), len(watcher.warnings)) == ([], 1)
    cwa(dock / "a.cwa")
    assert watcher.settled() == [["a.cwa"]]


def test_a_card_that_met_a_full_disk_is_tried_again(watcher, dock, monkeypatch):
    def full(*_):
        raise originals.StorageUnavailable("The disk is full.")

    cwa(dock / "a.cwa")
    with monkeypatch.context() as patch:
        patch.setattr(originals, "save_original", full)
        watcher.settled()
    assert (Recording.objects.get().state, watcher.after(10)) == (State.FAILED, [])
    assert watcher.after(RETRY_AFTER_S) == [["a.cwa"]]
    assert Recording.objects.get().state == State.QUEUED


def test_cards_that_are_moved_to_done_bring_back_nothing_deleted_or_erased(watcher, dock, home, patient):
    assign(patient, 7)
    cwa(dock / "slot 1/CWA-DATA.CWA")
    cwa(dock / "stranger.cwa", serial=8)
    watcher.settled()
    run_worker()
    corrections.delete(Recording.objects.get(name="stranger.cwa"), by=None)
    whole_record.erase(patient, by=None)

    (dock / "done").mkdir()
    (dock / "slot 1").rename(dock / "done/week 1")
    shutil.copyfile(dock / "stranger.cwa", dock / "done/renamed.cwa")  # which gives it a new date

    assert (watcher.settled(), Watcher(dock, home).settled(), Recording.objects.count()) == ([], [], 0)
    cwa(dock / "done/new.cwa", seed=1)
    assert watcher.settled() == [["done/new.cwa"]]


def test_what_the_second_release_took_is_not_taken_again_wherever_it_goes(watcher, dock, home):
    for seed, name in enumerate(("stays.cwa", "moved.cwa")):
        path = cwa(dock / name, seed=seed)
        content, facts = path.read_bytes(), path.stat()
        facts = f"{name}\0{facts.st_size}\0{facts.st_mtime_ns}\0".encode()
        mark = hashlib.sha256(facts + content[: 64 << 10] + content[-(64 << 10) :]).hexdigest()
        TakenFile.objects.create(home=home, fingerprint=mark)
    (dock / "done").mkdir()
    (dock / "moved.cwa").rename(dock / "done/moved.cwa")
    assert watcher.settled() == []
    (dock / "stays.cwa").rename(dock / "done/renamed.cwa")
    assert watcher.settled() == []


def test_a_file_of_settings_that_is_the_same_on_every_card_goes_with_each(watcher, dock):
    for seed, card in enumerate("ab"):
        cwa(dock / card / "1.cwa", seed=seed)
        (dock / card / "notes.txt").write_text("Worn on the chest.")
    assert watcher.settled() == [["a/1.cwa", "a/notes.txt"], ["b/1.cwa", "b/notes.txt"]]


def batches():
    found = {}
    for recording in Recording.objects.all():
        found.setdefault(recording.batch, []).append(recording)
    return [Batch(*each) for each in found.items()]


@pytest.mark.parametrize(
    ("folder", "hidden"),
    [
        ("card", ".2.CSV.Xk3f9Q"),
        ("", ".2.CSV.Xk3f9Q"),
        ("card", ".~tmp~/2.CSV"),
        ("card", ".syncthing.2.CSV.tmp"),
    ],
)
def test_a_card_waits_for_a_second_file_under_a_hidden_name_even_if_the_copy_stalls(
    watcher, dock, folder, hidden
):
    csv(dock / folder / "1.CSV")
    growing = csv(dock / folder / hidden, seed=1)
    assert (watcher.settled(), watcher.after(1800)) == ([], [])
    growing.rename(dock / folder / "2.CSV")
    assert watcher.settled() == [[str(Path(folder, name)) for name in ("1.CSV", "2.CSV")]]


def test_any_hidden_file_holds_its_card_back_while_it_grows_and_no_longer(watcher, dock):
    cwa(dock / "card/a.cwa")
    (dock / "card/.dropbox.device").touch()
    for size in (1, 2, 3):
        (dock / "card/.unknown-program").write_bytes(bytes(size))
        assert watcher.after(11) == []
    assert watcher.after(10) == [["card/a.cwa"]]


@pytest.mark.parametrize("name", ["b.cwa.crdownload", ".b.cwa.Xk3f9Q"])
def test_an_abandoned_copy_lets_the_rest_in_and_keeps_the_card_from_being_erased_until_it_is_redone(
    watcher, dock, home, patient, name, signed_in, staff
):
    assign(patient, 7)
    cwa(dock / "card/a.cwa", start=YESTERDAY)
    os.utime(cwa(dock / "card" / name, seed=1), (time.time() - 30 * 86_400,) * 2)

    assert watcher.settled() == [["card/a.cwa"]]
    assert Watcher(dock, home).settled() == []
    run_worker()
    (batch,) = batches()
    assert ({(each.name, is_safe(each)) for each in batch.recordings}, batch.erasable) == (
        {("card/a.cwa", True), ("card/b.cwa", False)},
        False,
    )
    assert "copy of this file was never finished" in signed_in(staff).get(reverse("recordings:upload")).text

    cwa(dock / "card/b.cwa", seed=1, start=YESTERDAY + timedelta(hours=1))
    watcher.settled()
    run_worker()
    (batch,) = batches()
    assert [is_safe(each) for each in batch.recordings] == [True, True]


def test_a_copy_that_stands_still_for_an_hour_is_given_up(watcher, dock):
    cwa(dock / "a.cwa.part")
    assert (watcher.settled(), watcher.after(3500), watcher.after(100)) == ([], [], [[]])
    assert (Recording.objects.get().name, Recording.objects.get().state) == ("a.cwa", State.FAILED)


def test_a_folder_that_is_ingested_while_rsync_writes_to_it_is_not_safe_to_erase(dock, patient):
    cwa(dock / "a.cwa")
    cwa(dock / ".b.cwa.Xk3f9Q", seed=1)
    states = [(each.name, each.state) for each in upload_all(patient, dock)]
    assert states == [("dock/a.cwa", State.DONE), ("dock/b.cwa", State.FAILED)]


def test_a_card_that_breaks_the_reader_is_reported_and_holds_up_no_other(watcher, dock, monkeypatch):
    for seed, name in enumerate("ab"):
        cwa(dock / f"{name}.cwa", seed=seed)
    reader = "monitoring.recordings.upload.watched_folder.might_be_recording"
    monkeypatch.setattr(reader, lambda path: 1 / (path.name == "b.cwa"))
    assert watcher.settled() == [["b.cwa"]]
    assert watcher.folder.held_up == ["a.cwa: division by zero (to be tried again)"]
