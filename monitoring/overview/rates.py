"""Falls, valid data and autonomy among the residents who lived in the home, by unit and month."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np

from monitoring.accounts.models import Home
from monitoring.audit.models import Entry
from monitoring.common.months import months_to
from monitoring.falls.models import Fall, Injury, Status
from monitoring.overview import autonomy
from monitoring.overview.autonomy import Autonomy
from monitoring.overview.census import take_census
from monitoring.patients.models import Unit
from monitoring.patients.unit_filter import UnitFilter

MONTHS = 6

_RESIDENT_DAYS, _FALLS, _WITH_INJURY, _UNCHECKED, _DAYS_DUE, _VALID_DAYS = _COUNTS = range(6)


@dataclass(frozen=True)
class Figures:
    resident_days: int
    falls: int
    with_injury: int
    unchecked: int
    days_due: int
    """The resident-days whose cards should have been read by now."""
    valid_days: int

    @property
    def falls_per_1000(self) -> float | None:
        return 1000 * self.falls / self.resident_days if self.resident_days else None

    @property
    def valid_pct(self) -> float | None:
        return 100 * self.valid_days / self.days_due if self.days_due else None


@dataclass(frozen=True)
class Rates:
    by_month: list[tuple[date, Figures]]
    """Of the chosen unit, or the whole home; the latest first."""
    by_unit: list[tuple[Unit | None, Figures]]
    """In the latest of the months."""
    by_hour: list[int]
    """Confirmed falls in all the months."""
    elsewhere: int
    """Confirmed falls on days that are not resident-days, which no other figure holds."""
    without_unit: int
    """If a unit is chosen, confirmed falls of residents with none: its log lists them, its figures do not."""
    erased: int
    """Residents of the home who were erased since the first month began, with their days and falls."""
    autonomy_from: date
    autonomy: Autonomy
    autonomy_by_unit: list[tuple[Unit | None, Autonomy]]


def rates_of(home: Home, units: UnitFilter, month: date) -> Rates:
    today, months = home.today(), months_to(month, MONTHS)
    first, last = months[0][0], min(months[-1][1], today)
    cards_in_until = today - timedelta(days=home.card_interval_days)
    census = take_census(home, units.choices, first, last)
    places: list[Unit | None] = [*units.choices, None]
    shown = [units.choices.index(units.chosen)] if units.chosen else list(range(len(places)))

    counts = np.zeros((MONTHS, len(places), len(_COUNTS)), np.int64)
    for number, (start, end) in enumerate(months):
        whole, due = census.columns(start, end), census.columns(start, min(end, cards_in_until))
        for count, days, counted in (
            (_RESIDENT_DAYS, whole, census.present[:, whole]),
            (_DAYS_DUE, due, census.present[:, due]),
            (_VALID_DAYS, due, census.present[:, due] & census.valid[:, due]),
        ):
            counts[number, :, count] = np.bincount(census.unit[:, days][counted], minlength=len(places))

    by_hour, elsewhere, without_unit, zone = [0] * 24, 0, 0, home.zone
    falls = Fall.objects.counted().filter(patient__home=home, date__range=(first, last)).order_by()
    for patient_id, day, at, status, injury in falls.values_list(
        "patient", "date", "occurred_at", "status", "injury"
    ):
        if patient_id not in census.rows:  # admitted a moment ago
            continue
        cell, number = census.cell(patient_id, day), (day.month - first.month) % 12
        place = int(census.unit[cell])
        if place not in shown:
            without_unit += status == Status.CONFIRMED and places[place] is None
        elif not census.present[cell]:
            elsewhere += status == Status.CONFIRMED
        elif status != Status.CONFIRMED:
            counts[number, place, _UNCHECKED] += 1
        else:
            counts[number, place, _FALLS] += 1
            counts[number, place, _WITH_INJURY] += injury in (Injury.MINOR, Injury.SERIOUS)
            by_hour[at.astimezone(zone).hour] += 1

    erasures = Entry.objects.erasures(home.id).filter(at__gte=datetime.combine(first, time(), zone))
    autonomy_from = months[-autonomy.MONTHS][0]
    courses = autonomy.autonomy_by_place(home, census, autonomy_from, last)
    monthly = counts[:, shown].sum(axis=1).tolist()
    return Rates(
        by_month=[(start, Figures(*row)) for (start, _end), row in zip(months, monthly, strict=True)][::-1],
        by_unit=[
            (places[place], Figures(*counts[-1, place].tolist()))
            for place in shown
            if places[place] or counts[-1, place].any()
        ],
        by_hour=by_hour,
        elsewhere=elsewhere,
        without_unit=without_unit,
        erased=erasures.values("patient_id").distinct().count(),
        autonomy_from=autonomy_from,
        autonomy=Autonomy(**sum((courses[place] for place in shown if place in courses), Counter[str]())),
        autonomy_by_unit=[
            (places[place], Autonomy(**courses.get(place, Counter[str]())))
            for place in shown
            if places[place] or place in courses
        ],
    )
