"""Folders, archives, numbered files and clutter."""

import gzip
import zipfile
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.readers import ReadOptions, describe, group_files, might_be_recording, open_recording
from tests.analysis.readers import writers
from tests.analysis.readers.helpers import (
    PARIS,
    START,
    assert_holds,
    gaps,
    lines,
    moments,
    read,
    saved,
    stamps,
    swaying,
    text,
)

ACC = swaying(1200)
DATED = lines(stamps(1200), ACC)
CLUTTER = {
    ".Trashes/501/old.csv": text(lines(stamps(100, start=datetime(2024, 1, 1)), ACC[:100])),
    "._CWA-DATA.CWA": b"\x00\x05\x16\x07",
    "System Volume Information/WPSettings.dat": b"\x0c\x00",
    "config.txt": "samplerate = 50\n",
    "Thumbs.db": b"\xd0\xcf\x11\xe0" + bytes(60),
    "manual.pdf": b"%PDF-1.4",
    "empty.log": b"",
}


def numbered(rows, pattern="LOG{}.CSV", every_header=True):
    """Twelve files, so that 10 must come after 9."""
    return {
        pattern.format(number + 1): text(rows[: every_header or not number] + rows[1 + 100 * number :][:100])
        for number in range(12)
    }


def card(folder, files):
    for name, content in files.items():
        saved(folder / "card", content, name)
    return folder / "card"


def uploaded(folder, files):
    """Stored under names that mean nothing."""
    return [saved(folder, content, f"{99 - at}") for at, content in enumerate(files.values())], list(files)


def grouped(folder, files):
    paths, names = uploaded(folder, files)
    return [([names[at] for at in group.indexes], group.problem) for group in group_files(paths, names)]


@pytest.mark.parametrize(
    "content",
    [writers.cwa(ACC), writers.gt3x(writers.activity(ACC)), text(DATED).encode()],
    ids=["cwa", "gt3x", "csv"],
)
def test_a_recording_is_found_in_a_gzip_a_zip_and_a_folder(tmp_path, content):
    files = CLUTTER | {"DATA/recording": content}
    packed = (gzip.compress(content), writers.zipped(files), writers.zipped({"a.gz": gzip.compress(content)}))
    for path in (
        card(tmp_path, files),
        *(saved(tmp_path, each, f"upload{at}") for at, each in enumerate(packed)),
    ):
        recording = read(path)
        assert_holds(recording, ACC, within_g=1 / 500, within_s=1e-4)
        assert recording.warnings == []


@pytest.mark.parametrize("every_header", [True, False])
@pytest.mark.parametrize("rows", [DATED, lines(np.arange(1200) / 50, ACC)], ids=["dated", "elapsed"])
def test_numbered_files_form_one_recording_in_the_order_of_their_names(tmp_path, rows, every_header):
    paths, names = uploaded(tmp_path, dict(sorted(numbered(rows, every_header=every_header).items())))
    recording = read(*paths, names=names)
    assert_holds(recording, ACC)
    assert recording.warnings == []


def test_files_of_counts_without_times_share_one_scale_and_are_joined_with_a_warning(tmp_path):
    files = numbered(["", *lines(None, np.round(ACC * 341), None)], "{:03}.TXT")
    recording = read(card(tmp_path, files), rate_hz=50)
    assert_holds(recording, ACC, within_g=0.02)
    assert np.ptp(recording.acc_g[:, 0] / np.round(ACC[:, 0] * 341)) < 1e-8
    assert "joined end to end" in recording.said


def test_a_missing_number_is_reported(tmp_path):
    files = numbered(lines(np.arange(1200) / 50, ACC))
    del files["LOG5.CSV"]
    recording = read(card(tmp_path, files))
    assert (gaps(recording), recording.warnings) == ([(8.0, 2.0)], ["The numbered series lacks 1 file."])


def test_one_bad_file_of_a_series_leaves_a_gap_and_the_others_go_through(tmp_path):
    recording = read(card(tmp_path, numbered(DATED) | {"LOG5.CSV": bytes(range(256))}))
    assert gaps(recording) == [(8.0, 2.0)]
    assert recording.said.startswith("LOG5.CSV was left out.")


def test_a_series_runs_on_through_the_autumn_clock_change(tmp_path):
    start = datetime(2025, 10, 26, 0, 59, 50, tzinfo=UTC)
    times = [f"{at.astimezone(PARIS):%Y-%m-%d %H:%M:%S.%f}" for at in moments(1200, start=start)]
    assert_holds(read(card(tmp_path, numbered(lines(times, ACC))), zone=PARIS), ACC)


def test_two_downloads_of_one_sensor_count_their_overlap_once(tmp_path):
    files = {
        "monday.cwa": writers.cwa(ACC[:720], fractional=False),
        "all.cwa": writers.cwa(ACC, fractional=False),
    }
    assert_holds(read(card(tmp_path, files)), ACC, within_g=1 / 500)


def test_an_export_beside_the_device_s_own_file_is_passed_over(tmp_path):
    files = {"week.cwa": writers.cwa(ACC), "week.resampled.csv": text(DATED)}
    assert read(card(tmp_path, files)).format == "Axivity AX3"


def test_of_a_phone_s_files_the_one_with_gravity_is_read(tmp_path):
    files = {
        "Accelerometer.csv": text(lines(stamps(1200), ACC - ACC.mean(axis=0))),
        "TotalAcceleration.csv": text(DATED),
        "Gravity.csv": text(lines(stamps(1200), np.tile(ACC.mean(axis=0), (1200, 1)), "time,x,y,z")),
        "Magnetometer.csv": text(lines(stamps(1200), ACC * 41.3, "time,x,y,z")),
        "Metadata.csv": "version,device\n3,phone\n",
    }
    recording = read(saved(tmp_path, writers.zipped(files)))
    assert_holds(recording, ACC)
    assert recording.warnings == []


def test_two_sensors_in_one_zip_are_not_mixed(tmp_path):
    files = {"1.cwa": writers.cwa(ACC, serial=1), "2.cwa": writers.cwa(ACC, serial=2)}
    with pytest.raises(InputError, match=r"2 separate recordings \(1.cwa, 2.cwa\)"):
        read(saved(tmp_path, writers.zipped(files)))


def test_files_that_arrive_together_are_sorted_into_recordings(tmp_path):
    series = numbered(DATED, "logger/LOG{}.CSV")
    others = {
        "sensor1.csv": text(DATED),
        "sensor2.csv": text(lines(stamps(1200, start=START + timedelta(seconds=3)), ACC)),
        "501.csv": text(lines(np.arange(1200) / 50, ACC)),
        "502.csv": text(lines(np.arange(1200) / 50, ACC)),
        "a/CWA-DATA.CWA": writers.cwa(ACC),
        "card.zip": writers.zipped(series),
    }
    found = grouped(tmp_path, CLUTTER | dict(sorted(series.items())) | others | {"broken.cwa": b""})
    assert found[:-1] == [(list(series), None), *(([name], None) for name in others)]
    assert found[-1] == (["broken.cwa"], "The file is empty. Copy it from the card again.")


def test_a_recording_is_described_without_asking_its_questions(tmp_path):
    seen = describe([saved(tmp_path, writers.cwa(ACC, fractional=False))], ReadOptions(zone=PARIS))
    assert (seen.format, seen.serial, seen.start.isoformat()) == (
        "Axivity AX3",
        "70001",
        "2025-03-17T08:30:00+01:00",
    )
    times = [f"03/04/2025 08:00:{row / 50:06.3f}" for row in range(1200)]
    seen = describe([saved(tmp_path, ["Serial number: K-17", *lines(times, ACC * 3.3)])])
    assert (seen.serial, seen.start) == ("K-17", None)


def test_a_gzip_that_was_cut_off_keeps_its_beginning(tmp_path):
    packed = gzip.compress(text(DATED).encode())
    recording = read(saved(tmp_path, packed[: len(packed) * 3 // 4]))
    assert_holds(recording, ACC[: len(recording.acc_g)], within_g=0.3)
    assert len(recording.acc_g) > 800
    assert "cut off or damaged" in recording.said


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (writers.zipped({"a.csv": text(DATED)})[:-50], "cut off or damaged"),
        (writers.zipped({"a.csv": text(DATED)}, zipfile.ZIP_BZIP2), "unusual kind of compression"),
        (writers.zipped({".DS_Store": "x"}), "no sensor file"),
        (b"7z\xbc\xaf\x27\x1c" + bytes(40), "ordinary zip"),
        (b"SQLite format 3\0" + bytes(40), "Use the .gt3x file"),
        (bytes(range(256)) * 4, "not a sensor file"),
    ],
    ids=range(6),
)
def test_what_cannot_be_opened_says_what_to_do(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, content))


def test_a_file_that_is_not_there_is_our_own_error(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read(tmp_path / "nothing.cwa")


def test_progress_rises_to_the_end(tmp_path):
    source = open_recording([saved(tmp_path, writers.cwa(swaying(24_000)))], ReadOptions(block_samples=1200))
    fractions = [source.fraction_read() for _ in source.blocks]
    assert fractions == sorted(fractions)
    assert fractions[0] < 0.3
    assert fractions[-1] == 1


def test_a_series_keeps_its_unit_of_time_when_the_count_grows_large(tmp_path):
    milliseconds = 899_990_000 + np.arange(1200) * 20
    assert_holds(read(card(tmp_path, numbered(lines(milliseconds, ACC)))), ACC)


@pytest.mark.parametrize("copy", ["DATA002 - Copy.csv", "DATA001.csv"])
def test_a_copy_of_a_file_or_of_its_beginning_counts_once(tmp_path, copy):
    acc = swaying(2000)
    rows = lines(stamps(2000), acc)
    saved(tmp_path, rows, "card/DATA002.csv")
    saved(tmp_path, rows[:1500], f"card/{copy}")
    assert_holds(read(tmp_path / "card"), acc)


def test_a_broken_file_beside_a_table_is_reported_whatever_its_name(tmp_path):
    saved(tmp_path, lines(stamps(), swaying()), "card/monday.csv")
    saved(tmp_path, ["time,x,y,z"], "card/tuesday.csv")
    assert "tuesday.csv was left out" in read(tmp_path / "card").said


@pytest.mark.parametrize(
    "content",
    [
        bytes(5000),
        np.random.default_rng(0).bytes(5000),
        np.random.default_rng(0).bytes(5000) + text(DATED).encode(),
        text(DATED).replace(",", "?"),
        text(lines(None, ACC[:, :2], None)),
    ],
    ids=["zeros", "noise", "damaged beginning", "separators lost", "two columns"],
)
def test_a_damaged_text_file_might_be_a_recording(tmp_path, content):
    files = CLUTTER | {"week.cwa": writers.cwa(ACC), "LOGGER.TXT": content}
    paths, names = uploaded(tmp_path, files)
    good, damaged = group_files(paths, names)
    assert (good.problem, names[damaged.indexes[0]], damaged.might_be_recording) == (None, "LOGGER.TXT", True)
    assert might_be_recording(paths[-1], "LOGGER.TXT")
    assert read(card(tmp_path, files)).faults == {"file_left_out": 0}


def test_notes_lists_and_pictures_are_surely_no_recordings(tmp_path):
    files = {
        "README.TXT": "Charge the sensor for 2 hours before use.\n" * 40,
        "config.txt": "".join(f"setting_{name} = 50\n" for name in "abcdefghijklmnop"),
        "residents.csv": "name,room\n" + "Margaret Smith,12\n" * 30,
        "photo.jpg": b"\xff\xd8\xff" + bytes(5000),
    }
    paths, names = uploaded(tmp_path, files)
    assert [group.might_be_recording for group in group_files(paths, names)] == [False] * 4
    assert not might_be_recording(card(tmp_path, files))


def two_days(first, second):
    """Two downloads of one sensor, a day apart, each with its own header fields."""
    return [
        writers.cwa(ACC, start=START + timedelta(days=day), **each)
        for day, each in enumerate((first, second))
    ]


NO_SESSION = {"session": 0}
TWO_TABLES = [text(lines(stamps(1200, start=START + timedelta(days=day)), ACC)) for day in range(2)]


@pytest.mark.parametrize(
    ("names", "contents"),
    [
        (("1.cwa", "2.cwa"), two_days({"session": 131}, {"session": 132})),
        (("1.cwa", "2.cwa"), two_days({"notes": b"_sc=A1"}, {"notes": b"_p=chest&_sc=B2"})),
        (("room 4/CWA-DATA.CWA", "room 5/CWA-DATA.CWA"), two_days(NO_SESSION, NO_SESSION)),
        (("10007_0000000131.csv", "10007_0000000132.csv"), TWO_TABLES),
        (("P01.csv", "P02.csv"), TWO_TABLES),
        (
            ("1.csv", "2.csv"),
            [f"Subject ID: {code}\n{rows}" for code, rows in zip("AB", TWO_TABLES, strict=True)],
        ),
    ],
    ids=["sessions", "subjects", "folders", "exports", "codes", "titles"],
)
def test_different_wearers_of_one_sensor_are_kept_apart(tmp_path, names, contents):
    files = dict(zip(names, contents, strict=True))
    with pytest.raises(InputError, match="different wearers or sessions"):
        read(saved(tmp_path, writers.zipped(files)))
    assert grouped(tmp_path, files) == [([name], None) for name in names]


@pytest.mark.parametrize(
    "contents",
    [
        two_days({"session": 1, "notes": b"_sc=A1"}, {"session": 2, "notes": b"_sc=a1"}),
        two_days(NO_SESSION, NO_SESSION),
        TWO_TABLES,
    ],
    ids=["one subject", "no session", "tables"],
)
def test_files_of_one_wearer_are_joined_across_a_pause_with_a_warning(tmp_path, contents):
    recording = read(card(tmp_path, dict(zip(("week1", "week2"), contents, strict=True))))
    assert (len(recording.time_s), "another resident" in recording.said) == (2400, True)


def test_parts_that_carry_straight_on_are_one_recording_although_named_like_people(tmp_path):
    assert_holds(read(card(tmp_path, numbered(DATED, "P{:03}.CSV"))), ACC)
