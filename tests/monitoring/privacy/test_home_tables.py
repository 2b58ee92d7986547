import csv
import io
import json
import re
from datetime import date, datetime, timedelta
from zipfile import ZipFile

import pytest
from django.urls import reverse

from analysis.days.bouts import Walk
from analysis.measures import MEASURES
from autonomy.cli import main
from monitoring.accounts.models import Home, User
from monitoring.audit.models import Entry
from monitoring.checks.models import Comparison
from monitoring.patients.models import Patient
from monitoring.privacy.home_tables import export_files
from monitoring.recordings.models.packing import pack_walks
from monitoring.trends import entries
from monitoring.trends.models import Katz
from tests.monitoring.cards import paris
from tests.monitoring.records import furnish, noon

SECRET = "Xq7secret"
TABLES = ["days", "nights", "walks", "falls", "flags", "reviews", "checks"]
DATE = r"\d{4}-\d\d-\d\d"


@pytest.fixture
def full(patient, home, manager, other_patient):
    """One resident with a row in every table, and the secret in every name, code and typed text."""
    card = furnish(patient, by=manager, text=SECRET).recording
    other_patient.days.create(date="2025-03-10", wear_s=1)
    patient.days.update(sensor=f"{SECRET}-b")
    patient.days.filter(date__lt=noon(patient, ago=30).date()).update(sensor=f"{SECRET}-a")
    patient.nights.update(to_bed=noon(patient, ago=2) + timedelta(hours=9))
    walks = pack_walks([Walk(9 * 3600, 9 * 3600 + 20, 30, 90.0)])  # the clocks go forward that night
    patient.days.create(date="2025-03-30", wear_s=3600, packed_walks=walks)
    review = Katz(patient=patient, date=date(2025, 3, 30), weight_kg=61.5, **dict.fromkeys(Katz.ITEMS, False))
    entries.save_review(review, {"up_and_go": 18.2}, by=manager)
    counted = {"duration_s": 20, "steps": 30, "distance_m": 10, "author": manager}
    check = patient.checks.create(kind="walk", at=paris(datetime(2025, 3, 31, 0, 30)), **counted)
    Comparison.objects.create(bedside=check, recording=card, outcome="missed", steps=0)
    Patient.objects.filter(home=home).update(name=SECRET, room=SECRET, code=f"={SECRET}")
    Home.objects.filter(id=home.id).update(name=SECRET)
    User.objects.update(name=SECRET)


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def export(folder, *options):
    assert main(["export", "--all", "--home", SECRET, "--out", str(folder), *options]) == 0
    return {path.stem: path.read_text() for path in folder.iterdir()}


def test_the_command_writes_each_table_and_a_dictionary_of_every_column(full, patient, tmp_path, capsys):
    files = export(tmp_path / "new" / "out")
    assert set(files) == {*TABLES, "dictionary", "README"}
    tables = {name: rows(files[name]) for name in TABLES}
    assert {row["patient"] for table in tables.values() for row in table} == {f"'={SECRET}"}
    dictionary = {(row["table"], row["column"]): row for row in rows(files["dictionary"])}
    assert list(dictionary) == [(name, column) for name, table in tables.items() for column in table[0]]
    assert all(row["definition"] for row in dictionary.values())
    for key, measure in MEASURES.items():
        assert dictionary["nights" if measure.nightly else "days", key]["definition"] == measure.definition

    def cells(table, number, *names):
        return [tables[table][number][name] for name in names]

    assert cells("days", -1, "steps", "speed_mps") == ["450", ""]
    assert cells("walks", 0, "start", "duration_s", "steps") == ["2025-03-30T10:00:00+02:00", "20.0", "30"]
    assert cells("flags", 0, "kind", "review", "note") == ["sudden_drop", "acknowledged", SECRET]
    assert cells("reviews", 0, "katz", "barthel", "weight_kg", "up_and_go_s") == ["0", "", "61.5", "18.2"]
    assert cells("checks", 0, "date", "at", "sensor_outcome") == ["2025-03-30", "", ""]
    assert cells("checks", 1, "date", "speed_mps", "steps", "sensor_steps") == [
        "2025-03-31",
        "0.5",
        "30",
        "0",
    ]
    assert "10 hours of wear" in files["README"]
    assert Entry.objects.filter(what__contains="Exported the whole home", actor_id=None).count() == 1


def test_deidentified_tables_differ_only_by_names_and_one_shift_of_whole_weeks(full, tmp_path):
    plain, hidden = export(tmp_path / "plain"), export(tmp_path / "hidden", "--deidentified")
    everything = "".join(hidden.values())
    assert SECRET.lower() not in everything.lower()
    assert "Paris" not in everything
    assert not set(re.findall(DATE, everything)) & set(re.findall(DATE, "".join(plain.values())))
    shifts, codes, dropped = set(), set(), set()
    for name in TABLES:
        for true, row in zip(rows(plain[name]), rows(hidden[name]), strict=True):
            codes.add(row.pop("patient"))
            row.pop("sensor", None)
            dropped |= true.keys() - row.keys()
            for column, cell in row.items():
                if re.match(DATE, cell):
                    local = datetime.fromisoformat(true[column]).replace(tzinfo=None)
                    shifts.add(local - datetime.fromisoformat(cell))
                else:
                    assert cell == true[column]
    ((shift,), (_code,)) = shifts, codes
    assert shift % timedelta(weeks=1) == timedelta(0)
    assert dropped == {"patient", "sensor", "notes", "note", "author"}
    sensors = [row["sensor"] for row in rows(hidden["days"])]
    assert (sensors[1], sensors[-1]) == ("sensor-1", "sensor-2")


def test_declines_finds_the_exported_flag_in_the_deidentified_days(full, tmp_path, capsys):
    (flag,) = rows(export(tmp_path, "--deidentified")["flags"])
    capsys.readouterr()
    main(["declines", str(tmp_path / "days.csv"), "--json"])
    found = json.loads(capsys.readouterr().out)
    assert (found["patient"], found["raised"]) == (flag["patient"], flag["raised"])


def test_neither_the_order_nor_the_dates_link_deidentified_residents(home):
    for number in range(20):
        home.patients.create(code=f"{number:02}").days.create(date="2025-03-10", wear_s=number)
    days = rows(b"".join(export_files(home, deidentified=True, by=None)["days.csv"]).decode())
    order = [int(row["wear_s"]) for row in days]
    assert order != sorted(order) == list(range(20))
    assert len({row["patient"] for row in days}) == 20
    assert len({row["date"] for row in days}) > 10


def test_the_manager_gets_the_same_tables_as_a_streamed_zip(full, home, manager, signed_in, tmp_path):
    client, address = signed_in(manager), reverse("privacy:export_home", args=[home.id])
    response = client.post(address, {"content": "identified"})
    assert response.streaming
    archive, files = ZipFile(io.BytesIO(response.getvalue())), export(tmp_path)
    assert [archive.read(f"{name}.csv").decode() for name in TABLES] == [files[name] for name in TABLES]
    archive = ZipFile(io.BytesIO(client.post(address, {"content": "deidentified"}).getvalue()))
    assert not any(SECRET.encode() in archive.read(name) for name in archive.namelist())
    assert Entry.objects.filter(what__contains="Exported the whole home", actor_id=manager.id).count() == 2


def test_an_earlier_export_is_not_overwritten(home, tmp_path, capsys):
    (tmp_path / "flags.csv").write_text("earlier")
    assert main(["export", "--all", "--out", str(tmp_path)]) == 1
    assert "already holds flags.csv" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--all", "needs --out"),
        ("--patient R1 --deidentified", "need --all"),
        ("--all --out x --patient R1", "not for --all"),
        ("", "--patient or --all"),
    ],
)
def test_options_that_do_not_go_together_are_refused(words, cause, capsys):
    with pytest.raises(SystemExit):
        main(["export", *words.split()])
    assert cause in capsys.readouterr().err
