"""A resident's stored days and nights as plain rows: the one source of pages, exports and trends."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from operator import itemgetter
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
_NIGHT_FIELDS = (*NIGHT_FIGURES, "trips_s", "analysis_version")
_NIGHT_TIMES = ("to_bed", "got_up", "trips_s")
_ALL_TRUSTED = frozenset[str]()
_DATE = itemgetter("date")
_SUMS = {measure.key: measure.sum_of for measure in DAILY if measure.sum_of}


def during(rows: Sequence[Row], first: date, last: date | None) -> list[Row]:
    """From rows that are in order of date. Both dates are included."""
    return list(rows[bisect_left(rows, first, key=_DATE) : bisect_right(rows, last or date.max, key=_DATE)])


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

    def exclude(self, rows: Sequence[Row]) -> None:
        """Marks the rows of these dates, and gives each row `distrusted`: the keys of the measures that are
        not trusted on its date. The rows are in order of date."""
        for note in self.notes:
            for row in during(rows, note.start, note.last) if note.excluded else ():
                row.update(excluded=True, valid=False)
        for stay in self.stays:
            for row in during(rows, stay.start, stay.end):
                row.update(excluded=True, valid=False)
        for row in rows:
            row["distrusted"] = _ALL_TRUSTED
        for distrust in self.distrusts:
            keys = frozenset(distrust.keys)
            for row in during(rows, distrust.start, None):
                row["distrusted"] |= keys

    def __contains__(self, day: date) -> bool:
        noted = any(note.excluded and note.covers(day) for note in self.notes)
        return noted or any(stay.covers(day) for stay in self.stays)


def day_rows(patient: Patient, left_out: LeftOut) -> list[Row]:
    """In order of date, in one query. A day spent `away` or left out by a note is `excluded`, not `valid`.

    `worn_enough` is the stored `valid`, wherever the day was spent.
    """
    rows: list[Row] = list(Day.objects.filter(patient=patient).order_by("date").values(*_DAY_FIELDS))
    for row in rows:
        row["away"] = row["excluded"] = False
        row["worn_enough"] = row["valid"]
        for key, parts in _SUMS.items():
            values = [row[part] for part in parts]
            row[key] = None if None in values else sum(values)
    for stay in left_out.stays:
        for row in during(rows, stay.start, stay.end):
            row["away"] = True
    left_out.exclude(rows)
    return rows


def night_rows(
    patient: Patient, left_out: LeftOut, first: date = date.min, last: date = date.max, *, times: bool = True
) -> list[Row]:
    """In order of date, in one query. A night is `valid` if it was seen whole and is not `excluded`.

    Charts need no `times`, which take most of the work of reading a night.
    """
    nights = Night.objects.filter(patient=patient, date__range=(first, last)).order_by("date")
    fields = [name for name in _NIGHT_FIELDS if times or name not in _NIGHT_TIMES]
    rows: list[Row] = list(nights.values(*fields))
    for row in rows:
        row["excluded"], row["valid"] = False, row["complete"]
    left_out.exclude(rows)
    return rows
