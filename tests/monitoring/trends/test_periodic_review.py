from datetime import date

import pytest
from django.urls import reverse

from monitoring.accounts.models import Home
from monitoring.audit.models import Entry
from monitoring.trends.due_reviews import review_due_on
from monitoring.trends.entries import remove, save_review
from monitoring.trends.models import Katz
from monitoring.trends.phrases import REPORT_OPENED
from tests.monitoring.reading import text_of
from tests.monitoring.records import noon
from tests.monitoring.trends.exports.fhir_server import FhirServer
from tests.monitoring.trends.exports.test_exports import post_to
from tests.monitoring.trends.lives import RESIDENTS, admit, ago, chart_data, listed, live

ITEMS = dict.fromkeys(Katz.ITEMS, "yes") | {"bathing": "no", "continence": "no"}


def review(doctor, patient, days_ago=2, **fields):
    fields = {"date": ago(patient, days_ago), **ITEMS, **fields}
    return doctor.post(reverse("trends:add_katz", args=[patient.id]), fields, follow=True)


def reviewed(patient, by, days_ago, **fields):
    items = dict.fromkeys(Katz.ITEMS, True)
    patient.katz_assessments.create(author=by, date=ago(patient, days_ago), **items, **fields)


def charted(page):
    scales = chart_data(page)["scales"]
    return {key: [point["value"] for point in scale["points"]] for key, scale in scales.items()}


def test_a_review_sent_twice_is_charted_once_and_removed_with_its_own_tests(doctor, patient, staff):
    live(patient, 20)
    patient.checks.create(kind="up_and_go", at=noon(patient, ago=9), duration_s=14.0, author=staff)
    for _ in range(2):
        page = review(doctor, patient, barthel=0, weight_kg=61.5, up_and_go_s=18.2, walk_4m_s=8)
    assert charted(page) == {
        "katz": [4],
        "barthel": [0],
        "weight_kg": [61.5],
        "walk_4m_s": [8],
        "up_and_go_s": [14, 18.2],
    }
    assert "Katz score 4 of 6 · Barthel index 0 of 100 · Weight 61.5 kg" in text_of(page)
    assert "Dependent in bathing, continence." in text_of(page)
    assert patient.checks.get(kind="walk_4m").speed_mps == 0.5
    assert "Last result: 61.5 kg" in text_of(doctor.get(reverse("trends:add_katz", args=[patient.id])))

    page = doctor.post(reverse("trends:remove_katz", args=[Katz.objects.get().id]), follow=True)
    assert charted(page) == {"up_and_go_s": [14]}
    kept = patient.versions.filter(removed=True).values_list("values", flat=True)
    assert {each.get("duration_s") or each["weight_kg"] for each in kept} == {8, 18.2, 61.5}


def test_staff_see_no_review(patient, geriatrician, staff, signed_in):
    live(patient, 3)
    reviewed(patient, geriatrician, 2, weight_kg=61.5)
    assert "61.5" not in signed_in(staff).get(patient.get_absolute_url()).text


@pytest.mark.parametrize(
    "fields",
    [
        {"barthel": 105},
        {"gir": 7},
        {"weight_kg": 615},
        {"weight_kg": "nan"},
        {"walk_4m_s": 0.4},
        {"date": "2999-01-01"},
    ],
)
def test_an_impossible_result_gets_a_message_beside_its_field(doctor, patient, fields):
    page = review(doctor, patient, **{"up_and_go_s": 12, **fields})
    assert list(page.context["form"].errors) == list(fields)
    assert Katz.objects.count() + patient.checks.count() == 0


def test_the_form_has_the_scales_that_the_home_chose(doctor, patient, home, manager, signed_in):
    def asked():
        fields = doctor.get(reverse("trends:add_katz", args=[patient.id])).context["form"].fields
        return {"barthel", "gir"} & set(fields)

    assert asked() == set()
    signed_in(manager).post(
        reverse("trends:review_settings", args=[home.id]), {"review_months": 3, "uses_gir": "on"}
    )
    assert (asked(), Home.objects.get().review_months) == ({"gir"}, 3)


def test_a_review_is_due_on_the_same_day_of_the_month_or_on_its_last():
    home = Home(review_months=6)
    assert review_due_on(home, date(2025, 3, 10), None, home.created_at) == date(2025, 9, 10)
    assert review_due_on(home, date(2025, 8, 31), None, home.created_at) == date(2026, 2, 28)
    assert review_due_on(home, None, date(2025, 3, 10), home.created_at) == date(2025, 4, 9)


def test_the_list_shows_whose_review_is_due(doctor, home, geriatrician):
    names = ("Late", "Never", "New", "Reviewed", "Away")
    late, never, _new, current, away = (admit(home, name) for name in names)
    home.patients.exclude(name="New").update(admitted_on=ago(late, 30))
    for patient, days_ago in ((late, 190), (current, 400), (current, 170)):
        reviewed(patient, geriatrician, days_ago)
    away.stays_away.create(start=ago(away, 3))
    page = doctor.get(RESIDENTS, {"show": "reviews"})
    assert listed(page) == ["Late", "Never"]
    assert text_of(page).count("Periodic review due since") == 2
    review(doctor, never)
    assert listed(doctor.get(RESIDENTS, {"show": "reviews"})) == ["Late"]


def test_the_report_covers_the_time_since_the_review_before_todays(doctor, patient, geriatrician):
    def report():
        return doctor.get(reverse("trends:report", args=[patient.id]), {"since": "review"})

    live(patient, 60)
    assert "There is no earlier review to start from." in text_of(report())
    for days_ago, weight_kg in ((50, 70), (30, 68), (0, 65)):
        reviewed(patient, geriatrician, days_ago, weight_kg=weight_kg)
    for days_ago in (31, 29):
        patient.observations.create(author=geriatrician, date=ago(patient, days_ago), text=f"Seen {days_ago}")
    text = text_of(report())
    assert "30 valid days of 31. This is the time since the last review." in text
    assert [words in text for words in ("Seen 31", "Seen 29")] == [False, True]
    assert [f"of 6 · Weight {kg}.0 kg" in text for kg in (70, 68, 65)] == [False, True, True]


def test_a_units_reports_are_on_one_page_and_each_is_audited(doctor, home, other_patient):
    garden, river = (home.units.create(name=name) for name in ("Garden", "River"))
    for name, unit, archived in (("B", garden, 0), ("A", garden, 0), ("C", river, 0), ("D", garden, 1)):
        live(home.patients.create(code=name, name=f"Resident {name}", unit=unit, archived=archived), 3)
    page = doctor.get(reverse("trends:unit_report"), {"unit": garden.id})
    assert [part.partition("</h1>")[0] for part in page.text.split("<h1>")[1:]] == [
        "Reports for Garden",
        "Resident A",
        "Resident B",
    ]
    opened = Entry.objects.filter(what=REPORT_OPENED()).values_list("patient_code", flat=True)
    assert sorted(opened) == ["A", "B"]


def test_a_reviews_other_scales_and_timed_tests_reach_a_server_and_are_taken_back(
    doctor, patient, geriatrician
):
    server, items = FhirServer(), dict.fromkeys(Katz.ITEMS, False)
    review = Katz(patient=patient, date=ago(patient, 3), barthel=0, gir=1, weight_kg=48.5, **items)
    save_review(review, {"up_and_go": 31.5}, by=geriatrician)
    sent = {"barthel": 0, "gir": 1, "katz": 0, "up_and_go_s": 31.5, "weight_kg": 48.5}
    for _ in range(2):
        assert post_to(server, doctor, patient) == [(code, "final", value) for code, value in sent.items()]
    found = {each["code"]["coding"][0]["code"]: each for each in server.all("Observation")}
    assert found["katz"]["identifier"][0]["value"] == review.id.urn
    assert found["29463-7"]["category"][0]["coding"][0]["code"] == "vital-signs"
    assert found["up_and_go_s"]["effectiveDateTime"] == str(ago(patient, 3))
    remove(review, by=geriatrician)
    assert post_to(server, doctor, patient) == [(code, "entered-in-error", None) for code in sent]
