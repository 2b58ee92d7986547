"""Who lived in which unit on each day, and which of those days have valid data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from uuid import UUID

import numpy as np
from django.db.models import Min
from numpy.typing import NDArray

from monitoring.accounts.models import Home
from monitoring.falls.models import Fall
from monitoring.patients.models import Away, Move, Unit
from monitoring.trends.models import Note

_DAY = timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Census:
    """A row for each resident, and a column for each day from `first`."""

    first: date
    rows: dict[UUID, int]
    unit: NDArray[np.int16]
    """The position of their unit among those given, or one more than the last for no unit."""
    present: NDArray[np.bool_]
    """True on a resident-day."""
    valid: NDArray[np.bool_]

    def columns(self, first: date, last: date) -> slice:
        return slice(max((first - self.first).days, 0), max((last - self.first).days + 1, 0))

    def cell(self, patient_id: UUID, day: date) -> tuple[int, int]:
        return self.rows[patient_id], (day - self.first).days


def take_census(home: Home, units: Sequence[Unit], first: date, last: date) -> Census:
    """A resident counts from their admission until they are archived.

    With no date of admission, they count from their entry in the register, or their first data or fall.
    """
    residents = list(
        home.patients.values_list(
            "id",
            "unit",
            "admitted_on",
            "created_at",
            "archived_at",
            "summary__first_day",
            "summary__valid_days",
        )
    )
    shape = (len(residents), (last - first).days + 1)
    rows = {resident[0]: row for row, resident in enumerate(residents)}
    census = Census(
        first, rows, np.zeros(shape, np.int16), np.ones(shape, np.bool_), np.zeros(shape, np.bool_)
    )
    positions: dict[UUID | None, int] = {unit.id: position for position, unit in enumerate(units)}
    census.unit[:] = np.array([positions.get(resident[1], len(units)) for resident in residents])[:, None]

    moves = Move.objects.filter(patient__home=home, day__gt=first).order_by("-day")
    for patient_id, left, day in moves.values_list("patient", "from_unit", "day"):
        if patient_id in rows:
            census.unit[rows[patient_id], census.columns(first, day - _DAY)] = positions.get(left, len(units))
    for patient_id, start, end in _whole_days_away(home, first, last):
        if patient_id in rows:
            census.present[rows[patient_id], census.columns(start, end)] = False

    zone = home.zone
    falls = Fall.objects.counted().filter(patient__home=home, patient__admitted_on=None).order_by()
    first_falls = dict(falls.values_list("patient").annotate(Min("date")))
    for row, (key, _unit, admitted_on, created_at, archived_at, first_data, valid_days) in enumerate(
        residents
    ):
        entered = created_at.astimezone(zone).date()
        came = admitted_on or min(entered, first_data or entered, first_falls.get(key, entered))
        if came > first:
            census.present[row, census.columns(first, came - _DAY)] = False
        if archived_at:
            census.present[row, census.columns(archived_at.astimezone(zone).date() + _DAY, last)] = False
        if first_data and valid_days:
            bits = np.unpackbits(np.frombuffer(valid_days, np.uint8), bitorder="little")
            ahead = (first_data - first).days
            bits, valid = bits[max(-ahead, 0) :], census.valid[row, max(ahead, 0) :]
            valid[: len(bits)] = bits[: len(valid)]
    return census


def _whole_days_away(home: Home, first: date, last: date) -> Iterator[tuple[UUID, date, date]]:
    """The days of leaving and of return are spent partly in the home, and a fall often comes on the first."""
    stays = Away.objects.filter(patient__home=home).overlapping(first, last)
    noted = Note.objects.filter(patient__home=home, kind__in=Note.STAY_KINDS, excluded=True, end__gte=first)
    for rows in (stays, noted):
        for patient_id, start, end in rows.order_by().values_list("patient", "start", "end"):
            yield patient_id, start + _DAY, end - _DAY if end else last
