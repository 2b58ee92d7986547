"""What a card is told is stored once, and read in each person's language."""

from datetime import UTC, datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone, translation

from monitoring.common.wording import worded
from monitoring.recordings import corrections
from monitoring.recordings.models import Recording, State
from monitoring.recordings.outcomes import coverage, length_in_words
from monitoring.recordings.templatetags.file_sizes import file_size
from tests.monitoring.cards import add_card, ambiguous_csv, cwa, fresh, upload, upload_unnamed
from tests.monitoring.reading import text_of


@pytest.fixture
def client(signed_in, staff):
    staff.language = "fr"
    staff.save()
    return signed_in(staff)


@pytest.mark.parametrize(
    ("seconds", "said"),
    [(0, "0 seconde"), (1, "1 seconde"), (2, "2 secondes"), (49 * 3600, "2 jours et 1 heure")],
)
def test_lengths_take_the_french_plural(seconds, said):
    with translation.override("fr"):
        assert worded(length_in_words(timedelta(seconds=seconds))) == said


@pytest.mark.parametrize(
    ("day", "said"),
    [(9, "7 jours, jusqu\u2019à hier à 08:30."), (1, "7 jours, jusqu\u2019au 1er mars 2025 à 08:30.")],
)
def test_the_preposition_agrees_with_the_way_that_the_day_is_named(home, monkeypatch, day, said):
    monkeypatch.setattr(timezone, "now", lambda: datetime(2025, 3, 10, 11, tzinfo=UTC))
    end = datetime(2025, 3, day, 7, 30, tzinfo=UTC)
    with translation.override("fr"):
        assert coverage(Recording(home=home, start=end - timedelta(days=7), end=end)) == said


def test_a_question_is_stored_in_no_language_whichever_is_active(client, home, tmp_path):
    with translation.override("fr"):
        recording = upload_unnamed(home, cwa(tmp_path / "a.cwa", serial=7))
    assert (recording.message.code, recording.message.values) == ("owner.unassigned", {"serial": "7"})
    assert recording.message == "Sensor 7 is not assigned to anybody."
    assert "Le capteur 7 n\u2019est attribué à personne." in text_of(client.get(recording.get_absolute_url()))


def test_the_choices_of_a_question_from_the_analysis_are_in_french(client, patient, tmp_path):
    recording = upload(patient, ambiguous_csv(tmp_path / "a.csv"))
    page = text_of(client.get(recording.get_absolute_url()))
    assert "3 avril 2025" in page
    assert "April" not in page


def test_a_rate_is_answered_with_a_decimal_comma(client, patient):
    recording = add_card(patient, counted=False, state=State.WAITING, question={"topic": "rate_hz"})
    client.post(reverse("recordings:answer", args=[recording.id]), {"topic": "rate_hz", "answer": "12,5"})
    assert fresh(recording).answers == {"rate_hz": 12.5}


def test_what_an_earlier_release_stored_is_still_shown(client, patient):
    recording = add_card(
        patient,
        warnings=["The clock jumped 3 times."],
        doubts={"span": "It is short and more than a year old, like a test of the sensor."},
    )
    page = text_of(client.get(recording.get_absolute_url()))
    assert "The clock jumped 3 times." in page
    assert "comme un essai du capteur" in page


def test_each_removed_file_adds_a_sentence_to_one_flat_doubt(patient):
    kept = add_card(patient, doubts={"removed": "An earlier sentence."})
    for name in ("b.cwa", "c.cwa"):
        failed = add_card(patient, name=name, batch=kept.batch, counted=False, state=State.FAILED)
        corrections.delete(failed, by=None)
    earlier, *added = fresh(kept).doubts["removed"].values["sentences"]
    assert earlier == "An earlier sentence."
    assert [each.values for each in added] == [{"name": "b.cwa"}, {"name": "c.cwa"}]


@pytest.mark.parametrize(
    ("size", "said"), [(12, "0,1 ko"), (25_400_000, "25,4 Mo"), (1_250_000_000, "1,25 Go")]
)
def test_a_files_size_has_french_units_and_a_decimal_comma(size, said):
    with translation.override("fr"):
        assert file_size(size) == said
