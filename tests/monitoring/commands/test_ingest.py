"""`ingest`, `export` and `reanalyse`, with no worker running."""

import csv
import io
import signal
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.utils import timezone

from autonomy.cli import main
from monitoring.accounts.models import Home
from monitoring.patients.models import Patient
from monitoring.privacy import whole_record
from monitoring.recordings.models import Recording, State
from monitoring.recordings.processing import run_inline
from tests.monitoring import cards
from tests.support.terminal import terminal_on_stderr


@pytest.fixture
def autonomy(db, capsys, monkeypatch):
    """Gives the exit status, the output and the errors."""
    monkeypatch.setattr(run_inline, "_HEAD_START_S", 0)
    return lambda *words: (main([str(word) for word in words]), *capsys.readouterr())


@pytest.fixture
def card(tmp_path):
    return cards.cwa(tmp_path / "card.cwa")


def test_a_first_card_makes_a_home_and_a_resident_and_its_day_is_exported(autonomy, card):
    status, out, _ = autonomy("ingest", card, "--patient", "P1", "--create", "--wait")
    assert (status, out.splitlines()[0]) == (0, "card.cwa: 1 day added.")
    assert Home.objects.get().time_zone == "UTC"
    (day,) = csv.DictReader(io.StringIO(autonomy("export", "--patient", "p1")[1]))
    promised = "date wear_s walk_s steps falls transitions sit_to_stand sit_s stand_s lie_s valid"
    assert list(day)[:11] == promised.split()
    assert (day["date"], day["falls"], day["valid"], day["speed_mps"]) == ("2025-03-10", "0", "false", "")
    assert int(day["steps"]) == pytest.approx(100, rel=0.1)


def test_without_waiting_the_card_is_stored_and_queued(autonomy, patient, card):
    assert autonomy("ingest", card, "--patient", "R1") == (0, "card.cwa: Queued.\n", "")
    assert Recording.objects.get(state=State.QUEUED).files.get().sha256


def test_bad_files_are_named_and_the_good_one_goes_through(autonomy, patient, card, tmp_path):
    (tmp_path / "bad.cwa").write_text("nonsense")
    status, out, err = autonomy(
        "ingest", tmp_path / "bad.cwa", tmp_path / "gone", card, "--patient", "R1", "--wait"
    )
    assert status == 1
    assert "card.cwa: 1 day added." in out
    assert "gone: There is no such file" in err
    assert "bad.cwa: " in err


def test_a_file_that_is_not_kept_is_named(autonomy, patient, card, tmp_path):
    (tmp_path / "notes.txt").write_text("Charged on Monday")
    status, out, _ = autonomy("ingest", card, tmp_path / "notes.txt", "--patient", "R1", "--wait")
    assert (status, "not kept: notes.txt" in out) == (0, True)


def test_one_start_for_several_recordings_says_what_to_do(autonomy, patient, tmp_path):
    files = [cards.csv(tmp_path / f"{name}.csv", start=None, seed=len(name)) for name in ("ann", "robert")]
    status, _, err = autonomy("ingest", *files, "--patient", "R1", "--start", "2025-03-11T09:00", "--wait")
    assert (status, err.count("Upload it on its own")) == (1, 2)


def test_a_question_names_its_flag_and_the_flag_answers_it(autonomy, patient, tmp_path):
    command = ["ingest", cards.csv(tmp_path / "a.csv", start=None), "--patient", "R1", "--wait"]
    status, _, err = autonomy(*command)
    assert (status, err.endswith("Answer with --start.\n")) == (1, True)
    assert autonomy(*command, "--start", "2025-03-11T23:30:00+00:00")[0] == 0
    assert list(cards.column(patient, "steps")) == [12]


def test_the_same_file_again_is_no_failure(autonomy, patient, card):
    cards.upload(patient, card)
    status, out, _ = autonomy("ingest", card, "--patient", "R1", "--wait")
    assert (status, "uploaded before" in out) == (0, True)


def test_another_residents_sensor_needs_confirming(autonomy, patient, card):
    cards.assign(patient, 7)
    command = ["ingest", card, "--patient", "R2", "--create", "--wait"]
    status, _, err = autonomy(*command)
    assert (status, "another resident (R1)" in err) == (1, True)
    assert autonomy(*command, "--confirm-patient")[0] == 0
    assert Patient.objects.get(code="R2").days.count() == 1


def test_waiting_for_a_thigh_file_includes_its_trunk(autonomy, patient, card, tmp_path):
    cards.upload(patient, card)
    thigh = cards.cwa(tmp_path / "b.cwa", serial=8, thigh=True)
    assert autonomy("ingest", thigh, "--patient", "R1", "--placement", "thigh", "--wait")[0] == 0
    assert patient.days.get().thigh_s > 60


def test_an_unknown_or_ambiguous_resident_is_one_sentence(autonomy, patient, other_patient, card):
    assert "--create adds one" in autonomy("ingest", card, "--patient", "R9")[2]
    assert "--home" in autonomy("ingest", card, "--patient", "R9", "--create")[2]
    assert "--home" in autonomy("export", "--patient", "R1")[2]
    assert autonomy("export", "--patient", "R1", "--home", "oak house")[0] == 0
    assert not Recording.objects.exists()


def test_reanalyse_takes_only_what_an_older_version_analysed(autonomy, patient, card):
    version = cards.upload(patient, card).analysis_version
    assert "up to date" in autonomy("reanalyse", "--wait")[1]
    Recording.objects.update(analysis_version=0)
    patient.days.update(analysis_version=0, steps=1)
    assert autonomy("reanalyse", "--wait")[0] == 0
    assert (patient.days.get().analysis_version, patient.days.get().steps) == (
        version,
        pytest.approx(100, rel=0.1),
    )


def test_reanalyse_names_what_it_could_not_do(autonomy, patient, card):
    cards.upload(patient, card).files.get().file.delete(save=False)
    status, _, err = autonomy("reanalyse", "--all", "--wait")
    assert (status, err.startswith("R1, card.cwa: The stored file is missing")) == (1, True)
    assert patient.days.count() == 1


def test_reanalyse_never_reads_an_original_that_fails_its_checksum(autonomy, patient, card):
    original = cards.upload(patient, card).files.get().file
    steps, data = patient.days.get().steps, Path(original.path).read_bytes()
    half = len(data) // 2
    Path(original.path).write_bytes(data[:half] + bytes(len(data) - half))
    status, out, err = autonomy("reanalyse", "--all", "--even-if-worse", "--wait")
    assert (status, "1 could not be analysed" in out, "damaged" in err) == (1, True, True)
    assert patient.days.get().steps == steps


def test_reanalyse_shows_its_progress_on_a_terminal(autonomy, patient, card, monkeypatch):
    cards.upload(patient, card)
    terminal = terminal_on_stderr(monkeypatch)
    assert autonomy("reanalyse", "--all", "--wait")[0] == 0
    assert "Analysing" in terminal.text


def test_reanalyse_says_what_has_no_original(autonomy, patient, card):
    cards.upload(patient, card).files.update(file="", removed_at=timezone.now())
    status, out, _ = autonomy("reanalyse", "--all", "--wait")
    assert (status, out.startswith("The results of 1 recording stay as they are")) == (0, True)


def test_a_night_across_two_cards_is_exported_once(autonomy, patient):
    evening = cards.timeline(("sit", 21 * cards.HOUR), ("lie", 3 * cards.HOUR))
    cards.store(patient, cards.days_of(1), cards.MONDAY.replace(day=11))
    cards.store(patient, evening)
    nights = list(csv.DictReader(io.StringIO(autonomy("export", "--patient", "R1", "--nights")[1])))
    assert [(night["date"], night["to_bed"], night["got_up"], night["turns"]) for night in nights] == [
        ("2025-03-09", "", "", ""),
        ("2025-03-10", "2025-03-10T21:00:00+01:00", "2025-03-11T08:00:00+01:00", ""),
    ]


def test_waiting_shows_progress_on_a_terminal(autonomy, patient, card, monkeypatch):
    shares = []
    monkeypatch.setattr("rich.progress.Progress.update", lambda *_, completed: shares.append(completed))
    terminal = terminal_on_stderr(monkeypatch)
    assert autonomy("ingest", card, "--patient", "R1", "--wait")[0] == 0
    assert "Analysing" in terminal.text
    assert shares == sorted(shares)
    assert shares[0] == 0 < shares[-1] <= 1


def test_watching_says_what_became_of_each_card_until_it_is_stopped(autonomy, patient, tmp_path, monkeypatch):
    cards.assign(patient, 7)
    Home.objects.update(card_interval_days=1)
    cards.day_cwa(tmp_path / "dock/own.cwa", serial=7)
    cards.cwa(tmp_path / "dock/stranger.cwa", serial=8, start=cards.YESTERDAY)

    def sleep(seconds):
        clock.now += seconds
        if clock.now > 15:
            signal.raise_signal(signal.SIGTERM)

    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now, sleep=sleep)
    monkeypatch.setattr("monitoring.commands.watch.time", clock)
    status, out, err = autonomy("ingest", "--watch", tmp_path / "dock", "--wait")
    assert (status, patient.days.exists()) == (0, True)
    assert " added.\n  R1: 2" in out  # 22 hours
    assert out.endswith("The card can be erased.\n  Do not erase the card yet.\n")
    assert err == "stranger.cwa: Sensor 8 is not assigned to anybody. Answer on the upload page.\n"


@pytest.mark.parametrize("words", ["", "card.cwa", "--watch . card.cwa", "--watch . --confirm-patient"])
def test_flags_that_do_not_go_together_are_refused(autonomy, words):
    with pytest.raises(SystemExit, match="2"):
        autonomy("ingest", *words.split())


def test_an_erased_residents_code_is_not_created_again(autonomy, patient, home, tmp_path):
    whole_record.erase(patient, by=None)
    status, _out, err = autonomy("ingest", cards.cwa(tmp_path / "a.cwa"), "--patient", "r1", "--create")
    assert (status, "was erased" in err, home.patients.count()) == (1, True, 0)


def test_the_data_folder_cannot_be_watched(autonomy, home, settings):
    assert "inside one another" in autonomy("ingest", "--watch", settings.DATA_DIR)[2]
