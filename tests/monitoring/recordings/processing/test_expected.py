"""When "The card can be erased" may be said, and what is said of what came in."""

import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from analysis.simulation import Sit
from monitoring.patients import sensors
from monitoring.recordings import corrections, queue
from monitoring.recordings.models import Recording, State
from monitoring.recordings.outcomes import Batch, coverage, length_in_words
from monitoring.recordings.processing import expected
from tests.monitoring.cards import (
    PARIS,
    YESTERDAY,
    add_card,
    assign,
    cwa,
    fresh,
    run_worker,
    upload,
    upload_all,
)
from tests.monitoring.reading import text_of

ERASE = "The card can be erased"
NOW = datetime(2025, 3, 10, 11, tzinfo=PARIS)


@pytest.fixture
def client(signed_in, staff):
    return signed_in(staff)


def send(client, *paths):
    """As the upload page does, leaving the resident to the serial number."""
    files = [path.open("rb") for path in paths]
    client.post("/upload/", {"files": files})
    for file in files:
        file.close()
    run_worker()
    return Recording.objects.latest("created_at")


def said(client, recording):
    return text_of(client.get(reverse("recordings:batch", args=[recording.batch])))


def accept(client, recording):
    client.post(reverse("recordings:accept", args=[recording.id]))
    run_worker()


@pytest.mark.parametrize(
    ("hours", "expected_s", "ended", "sentence"),
    [
        (167.9, None, "2025-03-10T08:30", "6 days and 23 hours, until today at 08:30."),
        (168, None, "2025-03-09T19:00", "7 days, until yesterday at 19:00."),
        (25, 604_800, "2025-03-04T12:00", "1 day and 1 hour of the 7 days expected, until Tuesday at 12:00."),
        (0.05, 604_800, "2019-03-04T00:30", "3 minutes of the 7 days expected, until 4 March 2019, 00:30."),
    ],
)
def test_what_came_in_is_said_against_what_was_expected(
    home, monkeypatch, hours, expected_s, ended, sentence
):
    monkeypatch.setattr(timezone, "now", lambda: NOW)
    end = datetime.fromisoformat(ended).replace(tzinfo=PARIS).astimezone(UTC)
    recording = Recording(home=home, start=end - timedelta(hours=hours), end=end, expected_s=expected_s)
    assert coverage(recording) == sentence


def test_short_lengths_are_not_rounded_to_nothing():
    lengths = [length_in_words(timedelta(seconds=seconds)) for seconds in (1, 59, 60, 3600, 3720)]
    assert lengths == ["1 second", "59 seconds", "1 minute", "1 hour", "1 hour and 2 minutes"]


MINUTE, DAY_S = 1 / 1440, 86_400


def judged(patient, *, earlier=(), worn=None, days, ago=0, **fields):
    """A card that has just been uploaded. Times are days ago; each earlier card is `(days, ago)`."""
    for length, ended in earlier:
        add_card(patient, days=length, ago=ended)
    if worn:
        now = timezone.localtime(timezone=PARIS).replace(tzinfo=None)
        assign(patient, 7, start=now - timedelta(days=worn[0]), end=worn[1] and now - timedelta(days=worn[1]))
    card = add_card(patient, days=days, ago=ago, serial="7", created_at=timezone.now(), **fields)
    expected.check_length(card, may_doubt=True)
    card.save()
    return card


WHOLE = {
    "a first week": {"days": 7},
    "a week, uploaded the next morning": {"earlier": [(7, 8)], "worn": (90, None), "days": 7, "ago": 0.9},
    "a week after a night on the charger": {"earlier": [(7, 7)], "days": 6.3},
    "fetched early": {"earlier": [(7, 2)], "days": 2},
    "first worn three days ago": {"worn": (3, None), "days": 3},
    "swapped early, uploaded late": {"earlier": [(7, 7)], "worn": (7, 3), "days": 4, "ago": 3},
    "after one that was not erased": {"earlier": [(28, 7)], "days": 7},
    "two weeks in the wrong order": {"earlier": [(7, 0)], "worn": (90, None), "days": 7, "ago": 7},
    "a week from the archive": {"days": 7, "ago": 400},
    "stopped as it was set to": {"worn": (90, None), "days": 7, "ago": 3, "short_of_plan_s": 0},
    "taken off before its planned end": {"days": 7, "short_of_plan_s": 7 * DAY_S},
}
SHORT = {
    "53 minutes of a first week": ({"days": 53 * MINUTE}, "only 53 minutes of the 7 days expected"),
    "53 minutes, the sensor registered since": (
        {"worn": (0.1, None), "days": 53 * MINUTE, "ago": 1},
        "7 days",
    ),
    "53 minutes, just after the last": ({"earlier": [(7, 0.04)], "days": 53 * MINUTE}, "the 1 day expected"),
    "53 minutes, as it was set to": ({"days": 53 * MINUTE, "short_of_plan_s": 0}, "7 days expected"),
    "3 days, the sensor registered today": ({"worn": (0.1, None), "days": 3}, "3 days of the 7 days"),
    "cut at 60%": ({"earlier": [(7, 7)], "days": 4.2, "ago": 2.8}, "4 days and 4 hours of the 7 days"),
    "cut at 90%": ({"earlier": [(7, 7)], "days": 6.3, "ago": 0.7}, "6 days and 7 hours of the 7 days"),
    "cut at 97%, after a swap": (
        {"worn": (7.1, 0.1), "days": 6.8, "ago": 0.3},
        "but the sensor was worn until",
    ),
    "cut at 97% of its plan": (
        {"days": 6.8, "ago": 0.3, "short_of_plan_s": 0.2 * DAY_S},
        "set to record until",
    ),
    "not erased, and cut": ({"earlier": [(7, 7)], "days": 8.4, "ago": 5.6}, "of the 14 days expected"),
    "fetched late, and cut": ({"worn": (12, None), "days": 8, "ago": 4}, "nothing covers the time"),
    "a hole in the middle": ({"days": 7, "gaps_s": 3 * DAY_S}, "4 days of the 7 days"),
    "started late": ({"earlier": [(7, 7)], "days": 4}, "4 days of the 7 days"),
    "after another short one": ({"earlier": [(7, 14), (1, 13)], "days": 1}, "1 day of the 7 days"),
}


@pytest.mark.parametrize("case", WHOLE)
def test_a_card_that_covers_what_was_expected_asks_nothing(patient, case):
    card = judged(patient, **WHOLE[case])
    assert (card.doubts, card.symptoms, card.expected_s) == ({}, "", None)


@pytest.mark.parametrize("case", SHORT)
def test_a_card_that_does_not_is_doubted(patient, case):
    card, sentence = SHORT[case]
    assert sentence in judged(patient, **card).doubts["short"]


def test_a_sensor_is_not_blamed_for_a_full_card_that_may_only_be_late(patient):
    assert judged(patient, worn=(12, None), days=8, ago=4).symptoms == ""


def test_the_runs_of_one_card_are_measured_together_and_the_last_answers_for_them(patient):
    first = judged(patient, earlier=[(7, 7)], days=5, ago=2)
    assert first.doubts
    assert not judged(patient, days=2, batch=first.batch).doubts
    expected.check_lengths_again(patient.id)
    assert (fresh(first).doubts, fresh(first).symptoms) == ({}, "")


def test_recording_when_the_sensor_was_taken_back_explains_a_short_card(patient):
    card = judged(patient, worn=(7, None), days=4, ago=3)
    assert card.symptoms == "short"
    sensors.take_back(patient.assignments.get(), end=card.end, by=None)
    assert (fresh(card).doubts, fresh(card).symptoms) == ({}, "")


def test_a_nearly_empty_first_card_asks_everywhere_until_somebody_confirms_it(
    client, home, patient, tmp_path
):
    assign(patient, 7)
    recording = send(client, cwa(tmp_path / "a.cwa", [Sit(53 * 60 + 1)], start=YESTERDAY))
    pages = ["/upload/", reverse("todo:list"), reverse("devices:list", args=[home.id])]
    upload_page, to_do, sensors_page = (text_of(client.get(page)) for page in pages)
    assert ("be erased" in upload_page, "0 of 1 card is in" in upload_page) == (False, True)
    assert (
        f"53 minutes of the 7 days expected, and runs until {YESTERDAY.day} {YESTERDAY:%B %Y}, 09:53" in to_do
    )
    assert "the copy broke off: upload it again" in upload_page
    assert "Check Too little recorded on its last card." in sensors_page
    accept(client, recording)
    queue.enqueue_backlog(Recording.objects.all())
    run_worker()
    assert f"{ERASE}. It is stored and checked, and runs until {YESTERDAY.day}" in said(client, recording)


def test_confirming_settles_only_the_doubts_that_were_shown(client, patient):
    card = add_card(patient, doubts={"short": "Short.", "removed": "A colleague removed a file since."})
    client.post(reverse("recordings:accept", args=[card.id]), {"doubt": "short"})
    assert list(fresh(card).doubts) == ["removed"]


@pytest.mark.parametrize(
    ("damaged", "erasable"),
    [
        ("round/a/LOG.TXT", [False, True]),
        ("round/c/CWA-DATA.CWA", [True, True]),
        ("round/a/old/LOG.TXT", [False, True]),
    ],
)
@pytest.mark.parametrize("flat", [False, True])
def test_in_a_folder_of_cards_each_has_its_own_verdict(patient, neighbour, damaged, erasable, flat):
    names = ["round/a.cwa", "round/b.cwa"] if flat else ["round/a/CWA-DATA.CWA", "round/b/CWA-DATA.CWA"]
    first = add_card(patient, name=names[0], serial="1")
    second = add_card(neighbour, name=names[1], serial="2", batch=first.batch)
    short = add_card(neighbour, name="round/d.cwa", serial="3", batch=first.batch, doubts={"short": "Short."})
    failed = Recording.objects.create(home=patient.home, name=damaged, state=State.FAILED, batch=first.batch)
    cards = [first, second, short]
    verdicts = [Batch(first.batch, [*cards, failed]).card_is_erasable(each) for each in cards]
    assert verdicts == [*([False, False] if flat else erasable), False]  # loose files may be from any card
    assert [Batch(first.batch, cards).card_is_erasable(each) for each in cards] == [True, True, False]


@pytest.fixture
def test_run(patient, tmp_path):
    assign(patient, 7, start=datetime(2019, 1, 1))
    return cwa(tmp_path / "test.cwa", start=datetime(2019, 3, 4, 9))


def test_an_old_test_recording_counts_only_once_somebody_accepts_it(client, patient, test_run):
    add_card(patient, days=7, ago=7)
    recording = send(client, test_run)
    page = said(client, recording)
    assert "It ends on 4 March 2019, but the resident's last card reaches" in page
    assert ("Do not erase" in page, "added" in page, patient.days.count()) == (True, False, 0)
    client.post(reverse("recordings:answer", args=[recording.id]), {"topic": "span", "answer": "x"})
    assert fresh(recording).state == State.WAITING

    accept(client, recording)
    assert (ERASE in said(client, recording), patient.days.count()) == (True, 1)


def test_an_old_first_card_is_not_erasable_until_its_clock_is_corrected(client, patient, test_run):
    recording = send(client, test_run)
    assert "more than a year old" in said(client, recording)
    assert ERASE not in said(client, send(client, test_run))
    corrections.set_start(recording, YESTERDAY, by=None)
    run_worker()
    assert list(fresh(recording).doubts) == ["short"]


def test_a_script_is_not_asked_but_its_card_stays_in_doubt(client, patient, test_run):
    add_card(patient, days=7, ago=7)
    recording = upload(patient, test_run)
    assert (recording.counted, "span" in recording.doubts) == (True, True)


@pytest.fixture
def card(tmp_path):
    """A sound recording, and a logger's table that was garbled."""
    cwa(tmp_path / "card/a.cwa", start=YESTERDAY)
    (tmp_path / "card/LOG.TXT").write_bytes(bytes(range(256)) * 400)
    return tmp_path / "card"


def test_a_damaged_text_file_is_kept_and_removing_it_promises_nothing(client, patient, card):
    damaged, sound = sorted(upload_all(patient, card), key=lambda each: each.counted)
    accept(client, sound)  # that it is short
    assert (damaged.state, bool(damaged.files.get().sha256)) == (State.FAILED, True)
    assert ERASE not in said(client, sound)
    corrections.delete(damaged, by=None)
    assert "card/LOG.TXT was removed here" in said(client, sound)
    assert ERASE not in said(client, sound)
    accept(client, sound)
    assert ERASE in said(client, sound)


def test_uploading_a_damaged_file_again_does_not_clear_its_first_upload(client, patient, card):
    sound = next(each for each in upload_all(patient, card) if each.counted)
    accept(client, sound)
    again = upload(patient, card / "LOG.TXT")
    assert (again.state, ERASE in said(client, sound)) == (State.FAILED, False)
    corrections.delete(again, by=None)
    assert "card/LOG.TXT was removed here" in said(client, sound)


def test_a_zip_with_a_damaged_file_is_not_erasable(client, patient, card, tmp_path):
    with zipfile.ZipFile(tmp_path / "card.zip", "w") as archive:
        for file in card.iterdir():
            archive.write(file, file.name)
    recording = upload(patient, tmp_path / "card.zip")
    corrections.accept(recording, by=None, seen=["short"])
    assert (recording.counted, ERASE in said(client, recording)) == (True, False)


def test_a_copy_that_breaks_off_is_not_erasable(client, patient, card):
    (card / "a.cwa").write_bytes((card / "a.cwa").read_bytes()[:-5000])
    recording = upload(patient, card / "a.cwa")
    assert recording.counted
    assert "The file breaks off" in said(client, recording)
    corrections.accept(recording, by=None, seen=["short"])
    assert ERASE not in said(client, recording)
