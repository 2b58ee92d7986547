import csv
import json

from django.urls import reverse
from fhir.resources.R4B.bundle import Bundle

from autonomy.cli import main
from monitoring.patients import away
from monitoring.patients.models import Away
from monitoring.recordings.models import Day
from monitoring.trends import flags
from monitoring.trends.models import Katz, Review
from tests.monitoring.trends.exports.fhir_server import FhirServer
from tests.monitoring.trends.lives import ago, fall_ill, live


def test_the_csv_keeps_formulas_as_text_and_unknowns_empty(doctor, patient, geriatrician):
    patient.code = "=1+1"
    patient.save()
    live(patient, 1)
    patient.notes.create(author=geriatrician, start=ago(patient, 1), text="@SUM(A1)", excluded=True)
    (row,) = csv.DictReader(doctor.get(reverse("trends:csv", args=[patient.id])).text.splitlines())
    assert (row["patient"], row["notes"], row["excluded"]) == ("'=1+1", "'@SUM(A1)", "true")
    assert (row["date"], row["steps"], row["speed_mps"]) == (str(ago(patient, 1)), "3600", "")


def test_the_command_finds_the_dashboards_flag_in_its_csv(doctor, patient, tmp_path, capsys):
    flag = fall_ill(patient)
    (tmp_path / "days.csv").write_bytes(doctor.get(reverse("trends:csv", args=[patient.id])).content)
    main(["declines", str(tmp_path / "days.csv"), "--json"])
    found = json.loads(capsys.readouterr().out)
    assert (found["patient"], found["raised"], found["kind"]) == ("R1", str(flag.raised), flag.kind)


def test_the_fhir_bundle_is_valid_and_holds_only_whole_days(doctor, patient, geriatrician):
    patient.birth_year = 1938
    patient.save()
    for day, valid in [("2025-03-30", True), ("2025-03-31", False), ("2025-04-01", True)]:
        Day.objects.create(patient=patient, date=day, valid=valid, wear_s=80_000, steps=3200, speed_mps=0.72)
    patient.notes.create(author=geriatrician, start="2025-04-01", excluded=True)
    response = doctor.get(reverse("trends:fhir", args=[patient.id]))
    assert response["Content-Type"] == "application/fhir+json"

    codes, person, *entries = Bundle.model_validate_json(response.content).entry
    found = {entry.resource.code.coding[0].code: entry.resource for entry in entries}
    assert len(entries) == 3
    assert {
        code: (float(each.valueQuantity.value), each.valueQuantity.code) for code, each in found.items()
    } == {
        "41950-7": (3200, "/d"),
        "41957-2": (0.72, "m/s"),
        "wear_s": (80_000, "s"),
    }
    steps = found["41950-7"]
    assert (steps.code.coding[0].system, steps.subject.reference) == ("http://loinc.org", person.fullUrl)
    assert steps.effectivePeriod.start.isoformat() == "2025-03-30T00:00:00+01:00"
    assert steps.effectivePeriod.end.isoformat() == "2025-03-30T23:59:59+02:00"
    assert [found[code].valueQuantity.unit for code in ("41950-7", "wear_s")] == ["per day", "seconds"]
    assert found["wear_s"].code.coding[0].system == codes.resource.url
    assert "wear_s" in {concept.code for concept in codes.resource.concept}


def test_the_fhir_bundle_holds_falls_on_days_that_do_not_count(doctor, patient):
    live(patient, 3, 3)
    live(patient, 2, 2, valid=False)
    for days, status in [(2, "confirmed"), (1, "possible"), (1, "confirmed"), (1, "dismissed")]:
        day = ago(patient, days)
        patient.falls.create(occurred_at=f"{day}T12:00Z", date=day, status=status)
    entries = Bundle.model_validate_json(doctor.get(reverse("trends:fhir", args=[patient.id])).content).entry
    falls = [each.resource for each in entries[2:] if each.resource.code.coding[0].code == "falls"]
    assert [(each.effectivePeriod.start.date(), each.valueQuantity.value, each.status) for each in falls] == [
        (ago(patient, 3), 0, "final"),
        (ago(patient, 2), 1, "final"),
        (ago(patient, 1), 2, "preliminary"),
    ]


def post_to(server, doctor, patient, **options):
    """Gives the Observations that then stand, by code."""
    content = doctor.get(
        reverse("trends:fhir", args=[patient.id]), {"type": "transaction", **options}
    ).content
    assert Bundle.model_validate_json(content).type == "transaction"
    server.post(json.loads(content))
    return sorted(
        (each["code"]["coding"][-1]["code"], each["status"], each.get("valueQuantity", {}).get("value"))
        for each in server.all("Observation")
    )


def test_codes_and_references_survive_a_servers_link_replacement(doctor, patient):
    server = FhirServer()
    live(patient, 1, met_min=346)
    assert post_to(server, doctor, patient) == post_to(server, doctor, patient)
    (codes,), (person,) = server.all("CodeSystem"), server.all("Patient")
    assert codes["url"] == "urn:uuid:5d0c7a52-8f0e-4c0b-9a55-6f3b1d2e7c41"
    found = {each["code"]["coding"][-1]["code"]: each for each in server.all("Observation")}
    assert {each["code"]["coding"][-1]["system"] for each in found.values()} == {codes["url"]}
    assert {each["subject"]["reference"] for each in found.values()} == {f"Patient/{person['id']}"}
    assert found["met_min"]["valueQuantity"]["code"] == "[MET].min"


def test_flags_and_assessments_reach_a_server_and_are_taken_back(doctor, patient, geriatrician):
    server, flag = FhirServer(), fall_ill(patient)
    items = dict.fromkeys(Katz.ITEMS, True) | {"bathing": False}
    katz = patient.katz_assessments.create(author=geriatrician, date=ago(patient, 3), **items)
    for _ in range(2):
        assert post_to(server, doctor, patient, daily="no") == [("katz", "final", 5)]
    (sent,), (score,) = server.all("Flag"), server.all("Observation")
    assert (sent["status"], sent["period"]) == ("active", {"start": str(flag.since)})
    assert f"Sudden drop. Walking 16 min a day from {flag.since} to {flag.until}" in sent["code"]["text"]
    assert [each["valueBoolean"] for each in score["component"]] == [False, *[True] * 5]
    flags.review(flag, Review.DISMISSED, by=geriatrician, note="The sensor was loose")
    katz.delete()
    assert post_to(server, doctor, patient, daily="no") == [("katz", "entered-in-error", None)]
    assert [each["status"] for each in server.all("Flag")] == ["entered-in-error"]


def test_a_second_fhir_import_replaces_the_first_and_takes_back_what_no_longer_stands(doctor, patient):
    server = FhirServer()
    Day.objects.create(
        patient=patient, date="2025-03-10", valid=True, wear_s=80_000, steps=3200, speed_mps=0.7
    )
    patient.falls.create(occurred_at="2025-03-12T12:00Z", date="2025-03-12")
    assert post_to(server, doctor, patient) == post_to(server, doctor, patient)
    patient.days.update(steps=2900, speed_mps=None)
    patient.falls.update(status="dismissed")
    assert post_to(server, doctor, patient) == [
        ("falls", "entered-in-error", None),
        ("speed_mps", "entered-in-error", None),
        ("steps", "final", 2900),
        ("wear_s", "final", 80_000),
    ]
    patient.days.all().delete()
    assert {status for _, status, _ in post_to(server, doctor, patient)} == {"entered-in-error"}


def test_whole_nights_are_exported_from_noon_to_noon(doctor, patient):
    night = {"in_bed_s": 30_000, "exits": 2, "analysis_version": 2}
    patient.nights.create(date="2025-03-29", to_bed="2025-03-29T20:30Z", complete=True, **night)
    patient.nights.create(date="2025-03-30", **night)
    entries = Bundle.model_validate_json(doctor.get(reverse("trends:fhir", args=[patient.id])).content).entry
    exits, in_bed = (entry.resource for entry in entries[2:])
    assert (in_bed.valueQuantity.value, exits.valueQuantity.value, len(exits.identifier)) == (30_000, 2, 1)
    assert exits.effectivePeriod.end.isoformat() == "2025-03-30T11:59:59+02:00"
    whole, part = csv.DictReader(
        doctor.get(reverse("trends:nights_csv", args=[patient.id])).text.splitlines()
    )
    assert (whole["to_bed"], whole["turns"], part["complete"]) == ("2025-03-29T21:30:00+01:00", "", "false")
    assert (whole["marks"], part["marks"]) == (
        "",
        "in_bed_s:at_least exits:at_least night_uncertain_s:at_least",
    )


def test_the_nights_csv_marks_the_nights_that_were_left_out(doctor, patient, geriatrician):
    for day in (10, 11, 12):
        patient.nights.create(date=f"2025-03-{day}", in_bed_s=30_000, complete=True, analysis_version=2)
    patient.notes.create(author=geriatrician, start="2025-03-10", excluded=True)
    patient.stays_away.create(start="2025-03-12")
    rows = csv.DictReader(doctor.get(reverse("trends:nights_csv", args=[patient.id])).text.splitlines())
    assert [row["excluded"] for row in rows] == ["true", "false", "true"]


def test_a_stay_away_takes_its_days_out_of_flags_and_exports(doctor, patient, staff):
    flag = fall_ill(patient)
    away.save(stay := Away(patient=patient, start=ago(patient, 7)), by=staff)
    rows = csv.DictReader(doctor.get(reverse("trends:csv", args=[patient.id])).text.splitlines())
    assert (sum(row["excluded"] == "true" for row in rows), patient.flags.found().count()) == (7, 0)
    away.remove(stay, by=staff)
    assert patient.flags.found().get() == flag
