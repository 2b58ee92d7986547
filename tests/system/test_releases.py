"""Every release's data opens whole in this one, and survives a backup and a restore."""

import csv
import json
import re
from dataclasses import replace
from importlib.metadata import version

import pyrage
import pytest
import zstandard

from tests.support import processes
from tests.support.staff import Person
from tests.system.homes import QUICK, make_homes
from tests.system.make_release import CODE, MANAGER, PASSWORD, RELATIVE, RELEASES

KEPT = sorted(RELEASES.glob("*/"))
PAGES = """
    from django.urls import reverse
    from monitoring.patients.models import Patient

    patient = Patient.objects.get()
    of_patient = ["trends:patient", "trends:report", "trends:fhir", "patients:profile", "family:manage"]
    rows = [*patient.days.all(), *patient.flags.all(), *patient.falls.all(), *patient.recordings.all()]
    result = {
        "team": [reverse(name) for name in ("trends:residents", "todo:list", "recordings:upload")]
        + [reverse(name, args=[patient.id]) for name in of_patient]
        + [reverse(name, args=[patient.home_id]) for name in ("home:people", "privacy:audit", "devices:list")]
        + [row.get_absolute_url() for row in rows],
        "access": reverse("privacy:review_access", args=[patient.home_id]),
        "relative": reverse("family:summary", args=[patient.id]),
    }
"""


def tables_of(backup):
    tables = {}
    for item in map(json.loads, (backup / "database.jsonl").read_text().splitlines()):
        if isinstance(item, dict):
            fields, rows = item["fields"], tables.setdefault(item["model"], [])
        else:
            rows.append(dict(zip(fields, item, strict=True)))
    return tables


def assert_holds(rows, earlier_rows):
    """A later release may add columns. One that moves or recodes a column must say so here."""
    for row, earlier in zip(rows, earlier_rows, strict=True):
        assert {name: row[name] for name in earlier} == earlier


def test_this_release_has_been_kept():
    assert (RELEASES / version("autonomy-monitor") / "manifest.json").exists()


@pytest.mark.parametrize(
    "release",
    # The first goes through every migration, so PostgreSQL repeats it and the newest alone.
    [
        pytest.param(each, id=each.name, marks=[pytest.mark.sqlite] if each in KEPT[1:-1] else [])
        for each in KEPT
    ],
)
def test_the_data_of_a_release_opens_whole(release, new_server, tmp_path):
    server = new_server()

    assert "until a manager has" in server.run("restore", release).stdout

    server.run("backup", tmp_path)  # also reads each original back
    now = tables_of(tmp_path)
    for model, rows in tables_of(release).items():
        assert_holds(now[model], rows)
    exported = server.run("export", "--patient", CODE).stdout
    assert_holds(
        csv.DictReader(exported.splitlines()),
        csv.DictReader((release / "export.csv").read_text().splitlines()),
    )
    pages = server.python(PAGES)
    server.start("--only", "web")
    manager = Person(server.url, MANAGER, PASSWORD)
    text = "".join(map(manager.page, pages["team"]))
    for written in (
        "Zoé O&#x27;Neill",
        "Antibiotics started.",
        "In the incident book.",
        "Bus trip",
        "Fièvre",
    ):
        assert written in text
    relative = Person(server.url, RELATIVE, PASSWORD)
    assert relative.request("GET", pages["relative"]).status_code == 403
    fields = re.findall(
        r'name="(team|invitations|relatives|listed)" value="([^"]*)"', manager.page(pages["access"])
    )
    manager.request("POST", pages["access"], data=fields)
    assert "She is resting." in relative.page(pages["relative"])
    assert "The care team has noticed clearly less activity" in relative.page(pages["relative"])
    # The stored timelines still give the days, and the reviews stay.
    assert server.python("""
        from monitoring.patients.models import Patient
        from monitoring.recordings.days.stale import refresh_one

        patient = Patient.objects.get()
        steps = list(patient.days.values_list("date", "steps"))
        summary = patient.summary
        bits = int.from_bytes(summary.valid_days, "little")
        valid = patient.days.filter(valid=True).values_list("date", flat=True)
        assert bits == sum(2 ** (day - summary.first_day).days for day in valid) > 0
        patient.days.update(steps=None)
        while refresh_one():
            pass
        result = [
            list(patient.days.values_list("date", "steps")) == steps,
            list(patient.flags.found().values_list("review", flat=True)),
            list(patient.falls.values_list("status", flat=True)),
            [fall.told_at is not None for fall in patient.falls.shown_to_family()],
        ]
    """) == [True, ["acknowledged"], ["confirmed"], [release.name != "0.1.0"]]


def stored_files(server):
    folder = server.data_dir / "files" / "originals"
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def raw_tables(server):
    """Read with SQL, so that the comparison owes nothing to the backup's own code."""
    names = [model.replace(".", "_") for model in tables_of(RELEASES / version("autonomy-monitor"))]
    return {name: server.query(f"SELECT * FROM {name} ORDER BY 1") for name in names}


@pytest.mark.sqlite  # test_many_machines backs up PostgreSQL
def test_an_encrypted_backup_taken_mid_card_restores_every_row_and_the_card_is_finished(
    new_server, card, tmp_path
):
    encrypting = QUICK | {"AUTONOMY_BACKUP_KEY": str(pyrage.x25519.Identity.generate())}
    first, second = new_server(**encrypting), new_server(**encrypting)
    first.run("restore", RELEASES / version("autonomy-monitor"))
    (resident,) = make_homes(first.start(), 1)
    resident.upload(card)
    resident.wait_mid_card()
    (analyser,) = processes.analysers(first)
    processes.suspend(analyser, first)  # so that the rows stay as the backup finds them
    try:
        first.run("backup", tmp_path)
        backed_up = raw_tables(first)
    finally:
        analyser.resume()
    second.python("pass")  # as after a first start, it has tables but no data

    second.run("restore", tmp_path)

    restored = raw_tables(second)
    # A backup is put on record once it is whole, and a restore asks every home to review its access.
    assert restored.pop("operations_backup") == backed_up.pop("operations_backup")[:-1]
    assert [len(each.pop("accounts_accessreview")) for each in (backed_up, restored)] == [1, 2]
    assert restored == backed_up
    assert stored_files(second) == stored_files(first)
    packed = [data for path, data in stored_files(second).items() if path.suffix == ".zst"]
    assert card.read_bytes() in [zstandard.decompress(data, card.stat().st_size) for data in packed]
    second.start("--only", "worker", "--only", "scheduler")
    assert replace(resident, server=second).final_results() == resident.final_results()
