"""Correcting a home's time zone gives the same days whether or not a card's original has expired."""

from datetime import UTC, timedelta

import pytest
from django.utils import timezone

from monitoring.recordings import corrections
from monitoring.recordings.days import stale
from monitoring.recordings.models import Recording, RecordingFile
from tests.monitoring.cards import MONDAY, TUMBLE, column, csv, cwa, paris, run_worker, upload

TWO = MONDAY.replace(hour=2)
"""When it is 02:00 in Paris, it is the evening before in New York."""


@pytest.fixture(params=["kept", "expired"])
def correct_zone(request, home):
    def correct():
        if request.param == "expired":
            RecordingFile.objects.update(file="", removed_at=timezone.now())
        home.time_zone = "America/New_York"
        home.save()
        run_worker()
        while stale.refresh_one():
            pass

    return correct


def test_a_card_whose_clock_names_no_zone_keeps_its_date_and_its_fall(patient, home, tmp_path, correct_zone):
    upload(patient, cwa(tmp_path / "a.cwa", TUMBLE, start=TWO))
    fall = patient.falls.get().id
    correct_zone()
    assert column(patient, "falls") == {10: 1}
    assert [(each.id, each.occurred_at.astimezone(home.zone).hour) for each in patient.falls.all()] == [
        (fall, 2)
    ]


def test_a_start_that_somebody_typed_keeps_its_date(patient, tmp_path, correct_zone):
    corrections.answer(upload(patient, csv(tmp_path / "a.csv", start=None)), "start", paris(TWO), by=None)
    run_worker()
    Recording.objects.update(answers={"start": paris(TWO).isoformat()})  # as 0.2.0 stored it
    correct_zone()
    assert list(column(patient, "steps")) == [10]


def test_a_file_that_names_its_zone_keeps_its_moment(patient, tmp_path, correct_zone):
    table = csv(tmp_path / "a.csv", start=TWO - timedelta(hours=1))
    header, rows = table.read_text().split("\n", 1)
    table.write_text(f"{header.replace(',', ' (UTC),', 1)}\n{rows}")
    upload(patient, table)
    correct_zone()
    assert (Recording.objects.get().start, list(column(patient, "steps"))) == (
        paris(TWO).astimezone(UTC),
        [9],
    )
