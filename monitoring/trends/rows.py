"""A resident's stored days as plain rows: the one source of charts, tables and trends."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from analysis.trends.measures import COLUMNS
from analysis.trends.setups import SETUP_COLUMNS
from monitoring.patients.models import Away, Patient
from monitoring.recordings.models import Day
from monitoring.trends.models import Note

Row = dict[str, Any]

_FIELDS = ("date", "valid", *COLUMNS, *SETUP_COLUMNS, "sit_s", "falls", "uncertain_s", "met_min", "stairs_s")


@dataclass(frozen=True)
class LeftOut:
    """The dates that trends do not use, whether or not they have data."""

    notes: Sequence[Note]
    stays: Sequence[Away]

    @classmethod
    def of(cls, patient: Patient) -> "LeftOut":
        return cls(
            list(Note.objects.filter(patient=patient, excluded=True)),
            list(Away.objects.filter(patient=patient)),
        )

    def __contains__(self, day: date) -> bool:
        noted = any(note.excluded and note.covers(day) for note in self.notes)
        return noted or any(stay.covers(day) for stay in self.stays)


def day_rows(patient: Patient, left_out: LeftOut) -> list[Row]:
    """In order of date, in one query. A day spent `away` or left out by a note is `excluded`, not `valid`.

    `sit_to_stand` is the daytime's rises, wherever those are known.
    """
    rows: list[Row] = list(Day.objects.filter(patient=patient).order_by("date").values(*_FIELDS))
    dates = [row["date"] for row in rows]

    def during(first: date, last: date | None) -> list[Row]:
        return rows[bisect_left(dates, first) : bisect_right(dates, last or date.max)]

    for row in rows:
        row["away"] = row["excluded"] = False
        row["upright_s"] = None if None in (row["stand_s"], row["walk_s"]) else row["stand_s"] + row["walk_s"]
        if row["daytime_sit_to_stand"] is not None:
            row["sit_to_stand"] = row["daytime_sit_to_stand"]
    for stay in left_out.stays:
        for row in during(stay.start, stay.end):
            row.update(away=True, excluded=True, valid=False)
    for note in left_out.notes:
        for row in during(note.start, note.last) if note.excluded else ():
            row.update(excluded=True, valid=False)
    return rows
