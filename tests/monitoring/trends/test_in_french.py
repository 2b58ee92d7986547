"""The geriatrician's pages for a French reader, and what stays English for programs."""

import re
from datetime import date

import pytest
from django.urls import reverse
from django.utils import translation

from analysis.trends import Evidence, Kind, Usual
from monitoring.audit.models import Entry
from monitoring.common.wording import worded
from monitoring.trends import flags
from monitoring.trends.models import Flag, Katz, Summary
from monitoring.trends.presenters.absences import Absences
from monitoring.trends.presenters.status import ResidentStatus
from monitoring.trends.presenters.wording import evidence_words
from tests.monitoring.reading import text_of
from tests.monitoring.trends.lives import ago, fall_ill, live

ENGLISH = "The care team has noticed clearly less activity than usual since 3 March 2020."
FRENCH = "L'équipe soignante a remarqué nettement moins d'activité que d'habitude depuis le 3 mars 2020."


def as_typed(text):
    return " ".join(text.split()).replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")


def speaking(language, user):
    user.language = language
    user.save()
    return user


@pytest.fixture
def french_doctor(home, make_member, signed_in):
    return signed_in(speaking("fr", make_member(home, "Anne Roy", "geriatrician")))


@pytest.mark.parametrize(("days", "words"), [(0, "0 jour sur 14."), (1, "1 jour sur"), (2, "2 jours sur")])
def test_none_and_one_are_singular(days, words):
    today = date(2020, 3, 3)
    with translation.override("fr"):
        assert words in ResidentStatus(None, today, Summary(baseline_days=days), Absences(today)).building


def test_a_flags_line_has_french_dates_and_decimal_commas():
    days = {"since": date(2020, 3, 1), "until": date(2020, 4, 2)}
    piece = Evidence("speed_mps", Kind.SLOWER_WALKING, **days, value=0.5, usual=Usual(0.75, 0.7, 0.8))
    with translation.override("fr"):
        assert as_typed(evidence_words(piece, ongoing=False)) == (
            "Marche à 0,50 m/s du 1er mars 2020 au 2 avril 2020, contre 0,75 (0,70 à 0,80) d'habitude"
        )


@pytest.mark.parametrize(
    ("shared_in", "read_in", "said", "read"),
    [("en-gb", "fr", ENGLISH, FRENCH), ("fr", "en-gb", FRENCH, ENGLISH)],
)
def test_a_sentence_shared_in_one_language_is_read_in_the_other(
    patient, geriatrician, relative, signed_in, shared_in, read_in, said, read
):
    flag = fall_ill(patient)
    Flag.objects.update(since="2020-03-03")
    with translation.override(shared_in):
        flags.share(flag, True, by=geriatrician)
    assert as_typed(flag.shared_text) == said
    assert read in as_typed(text_of(signed_in(speaking(read_in, relative)).get("/", follow=True)))

    page = as_typed(text_of(signed_in(speaking(read_in, geriatrician)).get(flag.get_absolute_url())))
    # Once in its history and once as it stands, with no offer to share it again.
    assert (page.count(read), page.count(said)) == (2, 0)


def test_a_review_takes_decimal_commas_and_its_audit_line_is_read_in_either_language(french_doctor, patient):
    fields = dict.fromkeys(Katz.ITEMS, "yes") | {
        "date": ago(patient, 1),
        "weight_kg": "61,5",
        "walk_4m_s": "8,2",
    }
    page = french_doctor.post(reverse("trends:add_katz", args=[patient.id]), fields, follow=True)
    assert (Katz.objects.get().weight_kg, patient.checks.get().duration_s) == (61.5, 8.2)
    assert "ADL de Katz 6 sur 6 · Poids 61,5 kg · Marche sur 4 m 8,2 s" in as_typed(text_of(page))
    (line,) = (each.what for each in Entry.objects.all() if each.what == "Added a periodic review")
    with translation.override("fr"):
        assert (line.code, worded(line)) == ("audit.periodic_review_added", "A ajouté un bilan périodique")


def test_removed_figures_not_to_trust_are_named_in_the_readers_language(french_doctor, patient, geriatrician):
    entry = patient.distrusts.create(author=geriatrician, start=ago(patient, 1), measures=["steps", "walk_s"])
    french_doctor.post(reverse("trends:remove_distrust", args=[entry.id]), {"version": entry.version})
    assert "Nombre de pas, Marche" in text_of(
        french_doctor.get(reverse("patients:versions", args=[patient.id]))
    )


def test_downloads_are_the_same_in_either_language(doctor, french_doctor, patient, geriatrician):
    live(patient, 70, 8, speed_mps=0.75)
    live(patient, 7, share=0.4, speed_mps=0.5, uncertain_s=0)
    live(patient, 1, share=0.4, uncertain_s=30_000)
    patient.notes.create(author=geriatrician, start=ago(patient, 2), kind="medication")
    for route, words in {
        "trends:csv": ["Medication change", "0.75"],
        "trends:fhir": ["Sudden drop. Walking 16 min", "Not yet reviewed", "so it may be wrong"],
    }.items():
        english, french = (
            re.sub(r'"timestamp": ".*?"', "", client.get(reverse(route, args=[patient.id])).text)
            for client in (doctor, french_doctor)
        )
        assert french == english
        assert [each for each in words if each not in french] == []
