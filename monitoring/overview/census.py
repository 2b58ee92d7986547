"""Who lived in which unit on each day, and which of those days have valid data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from monitoring.accounts.models import Home
from monitoring.patients.models import Away, Move, Unit
from monitoring.trends.models import Note

ABSENT = -1
_DAY = timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Census:
    """A row for each resident, and a column for each day from `first`."""

    first: date
    rows: dict[UUID, int]
    unit: NDArray[np.int16]
    """The position of their unit among those given, one more than the last for no unit, or `ABSENT`."""
    valid: NDArray[np.bool_]

    def columns(self, first: date, last: date) -> slice:
        return slice(max((first - self.first).days, 0), max((last - self.first).days + 1, 0))

    def unit_on(self, patient_id: UUID, day: date) -> int:
        row = self.rows.get(patient_id)
        return ABSENT if row is None else int(self.unit[row, (day - self.first).days])


def take_census(home: Home, units: Sequence[Unit], first: date, last: date) -> Census:
    """A resident counts from their admission or first data, whichever is earlier, until they are archived."""
    residents = list(
        home.patients.values_list(
            "id", "unit", "created_at", "archived_at", "summary__first_day", "summary__valid_days"
        )
    )
    shape = (len(residents), (last - first).days + 1)
    rows = {resident[0]: row for row, resident in enumerate(residents)}
    census = Census(first, rows, np.zeros(shape, np.int16), np.zeros(shape, np.bool_))
    positions: dict[UUID | None, int] = {unit.id: position for position, unit in enumerate(units)}
    census.unit[:] = np.array([positions.get(resident[1], len(units)) for resident in residents])[:, None]

    moves = Move.objects.filter(patient__home=home, day__gt=first).order_by("-day")
    for patient_id, left, day in moves.values_list("patient", "from_unit", "day"):
        if patient_id in rows:
            census.unit[rows[patient_id], census.columns(first, day - _DAY)] = positions.get(left, len(units))
    for patient_id, start, end in _whole_days_away(home, first, last):
        if patient_id in rows:
            census.unit[rows[patient_id], census.columns(start, end)] = ABSENT

    zone = home.zone
    for row, (_id, _unit, created_at, archived_at, first_data, valid_days) in enumerate(residents):
        came = min(created_at.astimezone(zone).date(), first_data or date.max)
        if came > first:
            census.unit[row, census.columns(first, came - _DAY)] = ABSENT
        if archived_at:
            census.unit[row, census.columns(archived_at.astimezone(zone).date() + _DAY, last)] = ABSENT
        if first_data and valid_days:
            bits = np.unpackbits(np.frombuffer(valid_days, np.uint8), bitorder="little")
            ahead = (first_data - first).days
            bits, valid = bits[max(-ahead, 0) :], census.valid[row, max(ahead, 0) :]
            valid[: len(bits)] = bits[: len(valid)]
    return census


def _whole_days_away(home: Home, first: date, last: date) -> Iterator[tuple[UUID, date, date]]:
    """The days of leaving and of return are spent partly in the home, and a fall often comes on the first."""
    stays = Away.objects.filter(patient__home=home).overlapping(first, last)
    noted = Note.objects.filter(
        patient__home=home, kind__in=[Note.Kind.HOSPITAL, Note.Kind.AWAY], excluded=True, end__gte=first
    )
    for rows in (stays, noted):
        for patient_id, start, end in rows.order_by().values_list("patient", "start", "end"):
            yield patient_id, start + _DAY, end - _DAY if end else last
