"""A resident's stored days and nights as plain rows: the one source of pages, exports and trends."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from analysis.days.measures import FIGURES
from analysis.days.nights import NIGHT_FIGURES
from analysis.measures import DAILY
from analysis.trends.doubt import DOUBT_COLUMNS
from analysis.trends.setups import SETUP_COLUMNS
from monitoring.patients.models import Away, Patient
from monitoring.recordings.models import Day, Night
from monitoring.trends.models import Distrust, Note

Row = dict[str, Any]

_DAY_FIELDS = tuple(dict.fromkeys((*FIGURES, *SETUP_COLUMNS, *DOUBT_COLUMNS)))
_SUMS = {measure.key: measure.sum_of for measure in DAILY if measure.sum_of}


@dataclass(frozen=True)
class LeftOut:
    """The dates that trends do not use, whether or not they have data, and the figures that they do not."""

    notes: Sequence[Note]
    stays: Sequence[Away]
    distrusts: Sequence[Distrust] = ()

    @classmethod
    def of(cls, patient: Patient) -> "LeftOut":
        return cls(
            list(Note.objects.filter(patient=patient, excluded=True)),
            list(Away.objects.filter(patient=patient)),
            list(Distrust.objects.filter(patient=patient)),
        )

    def note_distrust(self, rows: Sequence[Row]) -> None:
        """Gives each row `distrusted`: the keys of the measures that are not trusted on its date."""
        starts = [(each.start, frozenset(each.keys)) for each in self.distrusts]
        for row in rows:
            row["distrusted"] = frozenset[str]().union(
                *(keys for start, keys in starts if start <= row["date"])
            )

    def __contains__(self, day: date) -> bool:
        noted = any(note.excluded and note.covers(day) for note in self.notes)
        return noted or any(stay.covers(day) for stay in self.stays)


def day_rows(patient: Patient, left_out: LeftOut) -> list[Row]:
    """In order of date, in one query. A day spent `away` or left out by a note is `excluded`, not `valid`.

    `worn_enough` is the stored `valid`, wherever the day was spent.
    """
    rows: list[Row] = list(Day.objects.filter(patient=patient).order_by("date").values(*_DAY_FIELDS))
    dates = [row["date"] for row in rows]

    def during(first: date, last: date | None) -> list[Row]:
        return rows[bisect_left(dates, first) : bisect_right(dates, last or date.max)]

    for row in rows:
        row["away"] = row["excluded"] = False
        row["worn_enough"] = row["valid"]
        for key, parts in _SUMS.items():
            values = [row[part] for part in parts]
            row[key] = None if None in values else sum(values)
    for stay in left_out.stays:
        for row in during(stay.start, stay.end):
            row.update(away=True, excluded=True, valid=False)
    for note in left_out.notes:
        for row in during(note.start, note.last) if note.excluded else ():
            row.update(excluded=True, valid=False)
    left_out.note_distrust(rows)
    return rows


def night_rows(
    patient: Patient, left_out: LeftOut, first: date = date.min, last: date = date.max
) -> list[Row]:
    """In order of date, in one query. A night is `valid` if it was seen whole and is not `excluded`."""
    nights = Night.objects.filter(patient=patient, date__range=(first, last)).order_by("date")
    rows: list[Row] = list(nights.values(*NIGHT_FIGURES, "trips_s", "analysis_version"))
    for row in rows:
        row["excluded"] = row["date"] in left_out
        row["valid"] = row["complete"] and not row["excluded"]
    left_out.note_distrust(rows)
    return rows
