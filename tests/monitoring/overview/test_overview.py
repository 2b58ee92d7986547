from datetime import date, datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from monitoring.overview.census import take_census
from monitoring.privacy import whole_record
from monitoring.recordings.models import Day
from monitoring.trends.refresh import refresh
from tests.monitoring.cards import paris
from tests.monitoring.forms import form_in
from tests.monitoring.reading import text_of
from tests.monitoring.records import add_days, add_fall, noon


def march(day):
    return date(2025, 3, day)


@pytest.fixture
def show(signed_in, manager, home):
    client = signed_in(manager)
    return lambda **query: client.get(reverse("overview:home", args=[home.id]), query)


@pytest.fixture
def units(home, geriatrician):
    """In March 2025, Garden has 10 + 23 resident-days, and River has 21 + 7."""
    garden, river = (home.units.create(name=name) for name in ("Garden", "River"))
    new_year = paris(datetime(2025, 1, 1))
    mover = home.patients.create(code="A", unit=river, created_at=new_year)
    mover.moves.create(from_unit=garden, day=march(11))
    ill = home.patients.create(code="B", unit=garden, created_at=new_year)
    ill.stays_away.create(start=march(5), end=march(11))
    ill.notes.create(author=geriatrician, kind="away", excluded=True, start=march(20), end=march(24))
    left = home.patients.create(
        code="C", unit=river, archived=True, archived_at=paris(datetime(2025, 3, 9, 0, 30))
    )
    for patient, days in ((mover, range(6, 16)), (ill, range(1, 9)), (left, range(3, 5))):
        Day.objects.bulk_create(Day(patient=patient, date=march(n), wear_s=1, valid=n != 4) for n in days)
        refresh(patient)
    for patient, day, hour, fields in (
        (mover, 10, 0, {"injury": "minor"}),
        (mover, 11, 23, {}),
        (ill, 5, 0, {}),
        (ill, 7, 9, {}),
        (left, 4, 9, {"status": "possible"}),
        (left, 4, 10, {"status": "dismissed"}),
    ):
        at = paris(datetime(2025, 3, day, hour, 30))
        patient.falls.create(occurred_at=at, date=march(day), **{"status": "confirmed", **fields})
    return garden, river


def test_falls_and_valid_days_count_against_the_days_lived_in_each_unit(show, units):
    page = show(month="2025-03")
    text, rates = text_of(page), page.context["rates"]
    assert "Garden 60.6 2 27% 1 0 33 River 35.7 1 21% 0 1 28" in text
    assert "Mar 2025 49.2 3 25% 1 1 61 Feb 2025 0.0 0 0% 0 0 56" in text
    assert "Dec 2024 No residents" in text
    assert "Not counted here: one confirmed fall" in text
    assert {hour: count for hour, count in enumerate(rates.by_hour) if count} == {0: 2, 23: 1}


@pytest.mark.parametrize("first", [-400, -9, -1, 0, 3, 25, 40])
def test_valid_days_keep_their_dates_wherever_a_residents_data_begins(home, patient, first):
    dates = [march(1) + timedelta(days=first + n) for n in range(420) if n % 7 != 3]
    Day.objects.bulk_create(Day(patient=patient, date=day, wear_s=1, valid=day.day % 5 > 0) for day in dates)
    refresh(patient)
    census = take_census(home, [], march(1), march(31))
    assert census.valid[census.rows[patient.id]].tolist() == [
        march(n) in dates and n % 5 > 0 for n in range(1, 32)
    ]


def test_a_chosen_unit_narrows_the_months_and_the_hours(show, units):
    rates = show(month="2025-03", unit=units[1].id).context["rates"]
    assert [figures.resident_days for _, figures in rates.by_month] == [28, 0, 0, 0, 0, 0]
    assert sum(rates.by_hour) == rates.by_hour[23] == 1


def test_days_whose_cards_are_still_to_come_do_not_lower_the_share(show, patient):
    add_days(patient, [40] * 40, ago=7)
    assert {figures.valid_pct for _, figures in show().context["rates"].by_month} == {100, None}


def test_waiting_work_is_counted_with_its_age_and_none_of_its_words(show, patient, geriatrician):
    today = patient.home.today()
    days = dict.fromkeys(("since", "raised", "until"), today)
    for review, ago in (("open", 9), ("open", 2), ("acknowledged", 30)):
        patient.flags.create(kind="sudden_drop", review=review, created_at=noon(patient, ago=ago), **days)
    asked = {"author": geriatrician, "text": "Check the wound", "created_at": noon(patient, ago=4)}
    patient.instructions.create(due=today - timedelta(days=1), **asked)
    patient.instructions.create(due=today, **asked)
    patient.instructions.create(due=today, done_at=timezone.now(), **asked)
    add_fall(patient, ago=1)
    text = text_of(show())
    assert "Whole home 2 (oldest: 9 days) 2 (oldest: 4 days) 1 overdue 1 (oldest: 1 day) None" in text
    assert "wound" not in text
    assert "Alice" not in text


@pytest.mark.parametrize("month", ["0001-01", "9999-12", "soon", "2025-13"])
def test_an_impossible_month_or_an_empty_home_gives_no_rate(show, month):
    assert show(month=month).context["figures"].falls_per_1000 is None


def test_falls_from_before_a_resident_was_entered_count_from_their_admission(show, patient, signed_in, staff):
    for day in (10, 20):
        patient.falls.create(
            occurred_at=paris(datetime(2025, 3, day, 9)), date=march(day), status="confirmed"
        )

    def counted(admitted_on):
        form_in(signed_in(staff).get(reverse("patients:edit", args=[patient.id]))).send(
            admitted_on=admitted_on
        )
        page = show(month="2025-03")
        assert "No fall was confirmed" not in text_of(page)
        figures = page.context["figures"]
        return figures.falls, figures.resident_days, page.context["rates"].elsewhere

    assert counted("") == (2, 22, 0)
    assert counted("2019-06-01") == (2, 31, 0)
    assert counted("2025-03-15") == (1, 17, 1)
    assert counted("2025-04-01") == (0, 0, 2)


def test_the_footnotes_follow_the_chosen_unit(show, units, home):
    garden, river = units
    home.patients.create(code="D").falls.create(
        occurred_at=paris(datetime(2025, 3, 2, 9)), date=march(2), status="confirmed"
    )
    away, no_unit = "one confirmed fall on a day when", "one confirmed fall of a resident with no unit"
    for unit, expected in ((garden.id, [True, True]), (river.id, [False, True]), ("all", [True, False])):
        text = text_of(show(month="2025-03", unit=unit))
        assert [away in text, no_unit in text] == expected


def test_an_erasure_is_said_to_have_changed_the_figures(show, patient, manager):
    assert "erased" not in text_of(show())
    whole_record.erase(patient, by=manager)
    assert "One resident of the home has been erased since" in text_of(show())


def test_french_rates_have_a_decimal_comma_and_a_space_before_the_percent_sign(show, units, home):
    home.language = "fr"
    home.save()
    assert "Mars 2025 49,2 3 25 % 1 1 61" in text_of(show(month="2025-03"))
