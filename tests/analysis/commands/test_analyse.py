import json
import subprocess
import sys
from datetime import datetime

import pytest

from analysis.simulation import Sit, Stand, Walk, simulate, write_csv, write_cwa
from autonomy.cli import main
from tests.support.terminal import terminal_on_stderr

STROLL = simulate([Sit(40), Walk(60), Stand(20)])


@pytest.fixture
def table(tmp_path):
    return str(write_csv(tmp_path / "stroll.csv", STROLL))


def answers(capsys, *words, status=0):
    assert main(["analyse", "--json", *map(str, words)]) == status
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def test_a_table_without_a_date_has_a_null_start_and_date(capsys, table):
    (answer,) = answers(capsys, table)
    assert (answer["file"], answer["start"], answer["seconds"], answer["rate_hz"]) == (
        table,
        None,
        119.98,
        50,
    )
    (day,) = answer["days"]
    assert (day["date"], day["wear_s"], day["falls"], day["sit_to_stand"]) == (None, 120, 0, 1)
    assert day["walk_s"] + day["sit_s"] + day["stand_s"] + day["lie_s"] == pytest.approx(120, abs=1)
    assert "events" not in answer


def test_a_start_before_midnight_gives_two_local_days(capsys, table):
    (answer,) = answers(capsys, table, "--start", "2026-07-01 23:59", "--timezone", "Europe/Paris")
    assert answer["start"] == "2026-07-01T23:59:00+02:00"
    assert [(day["date"], day["wear_s"]) for day in answer["days"]] == [
        ("2026-07-01", 60),
        ("2026-07-02", 60),
    ]


def test_a_walk_across_midnight_is_listed_once_from_the_first_sample(capsys, table):
    (answer,) = answers(capsys, table, "--events", "--start", "2026-07-01 23:59", "--height", "1.6")
    (walk,) = answer["walks"]
    assert (walk["start"], walk["end"]) == pytest.approx((40, 100), abs=4)
    assert walk["speed_mps"] > 0


def test_events_hold_the_steps_and_each_detector_that_ran(capsys, table, tmp_path):
    (alone,) = answers(capsys, table, "--events", "--up=+x", "--forward=+z", "--placement", "waist")
    (paired,) = answers(capsys, table, "--events", "--thigh", write_csv(tmp_path / "thigh.csv", STROLL.thigh))
    steps = [event for event in alone["events"] if event["label"] == "step"]
    assert len(steps) == alone["days"][0]["steps"] == pytest.approx(96, abs=6)
    (walk,) = alone["walks"]
    expected = {"start": 40, "end": 100, "steps": len(steps), "cadence_spm": 100, "speed_mps": None}
    assert walk == pytest.approx(expected, abs=4)
    assert alone["detectors_not_run"] == {"posture": "needs a thigh sensor"}
    assert paired["detectors"]["posture"][0]["label"] == "sit"


def test_one_bad_file_among_many_gets_its_cause_and_the_rest_go_through(capsys, table, tmp_path):
    (tmp_path / "empty.csv").touch()
    empty, absent, good = answers(capsys, tmp_path / "empty.csv", tmp_path / "absent.cwa", table, status=1)
    assert "empty" in empty["error"]
    assert set(absent) == {"file", "error"}
    assert good["days"]


def test_the_table_for_people_reads_in_minutes(capsys, table):
    assert main(["analyse", table, "--start", "2026-01-05T09:00", "--events"]) == 0
    shown = capsys.readouterr().out
    assert "2026-01-05  2 min" in shown
    assert "posture: needs a thigh sensor" in shown


def test_progress_goes_to_a_terminal_and_leaves_the_answers_alone(capsys, monkeypatch, table):
    assert main(["analyse", "--json", table, table]) == 0
    piped = capsys.readouterr()
    terminal = terminal_on_stderr(monkeypatch)
    assert main(["analyse", "--json", table, table]) == 0
    assert (piped.err, capsys.readouterr().out) == ("", piped.out)
    assert "2 of 2: stroll.csv" in terminal.text


@pytest.mark.parametrize("flag", ["--timezone=Mars/Olympus", "--start=yesterday", "--rate=0", "--height=170"])
def test_a_bad_flag_names_its_value(capsys, table, flag):
    with pytest.raises(SystemExit):
        main(["analyse", table, flag])
    assert flag.split("=")[1] in capsys.readouterr().err


def test_a_thigh_file_cannot_be_shared(capsys, table):
    assert main(["analyse", table, table, "--thigh", table]) == 1
    assert "one trunk file" in capsys.readouterr().err


def test_analysing_loads_neither_django_nor_the_training_libraries(tmp_path):
    card = write_cwa(tmp_path / "card.cwa", STROLL, start=datetime(2026, 1, 5))
    program = (
        "import sys; from autonomy.cli import main; status = main(['analyse', sys.argv[1]]);"
        "print(status, sorted({'django', 'monitoring', 'sklearn', 'matplotlib'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program, card], text=True).endswith("0 []\n")


@pytest.mark.parametrize(
    "rows",
    [
        "start,end,label\n10,30,bed",
        "Label;Start;End\r\nBed;10,0;30,0\r\n",
        "start,end,label\n2026-07-01 09:00:10,2026-07-01 09:00:30,bed",
        "start,end,label\n2026-07-01T07:00:10Z,2026-07-01T07:00:30Z,bed",
    ],
)
def test_what_was_seen_is_read_as_seconds_or_as_times(capsys, table, tmp_path, rows):
    (seen := tmp_path / "seen.csv").write_text(rows)
    clock = "--start", "2026-07-01 09:00", "--timezone", "Europe/Paris"
    (answer,) = answers(capsys, table, "--events", "--mobility", "walks", "--seen", seen, *clock)
    (lying,) = (event for event in answer["events"] if event["label"] == "lie")
    assert lying["start"] <= 11
    assert 29 <= lying["end"] <= 42


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("start,end\n1,2", "no column named label"),
        ("start,end,label\n1,2,sofa", 'Line 2: "sofa" is not one of bed, chair, not_worn'),
        ("start,end,label\n5,2,bed", "Line 2: the end is not after the start"),
        ("start,end,label\n09:00,09:10,bed", "neither plain seconds"),
        ("start,end,label\n1,2026-07-01 09:00,bed", "in the same way"),
        ("start,end,label\n01/02/2026 09:00,01/02/2026 09:10,bed", "--date-order"),
        ("start,end,label\n2026-07-01 09:00,2026-07-01 09:10,bed", "the recording has no date"),
    ],
)
def test_a_faulty_table_of_what_was_seen_names_its_fault(capsys, table, tmp_path, rows, cause):
    (seen := tmp_path / "seen.csv").write_text(rows)
    assert main(["analyse", table, "--seen", str(seen)]) != 0
    assert cause in capsys.readouterr().err
