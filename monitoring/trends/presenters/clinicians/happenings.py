"""What might explain a change: falls, notes, observations and stays away, in one list by date."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from monitoring.falls.models import RECENT, Fall
from monitoring.patients.models import Away
from monitoring.trends.models import Note, Observation
from monitoring.trends.presenters.record import Record, Span

LEAD_IN = timedelta(days=28)
"""A cause comes before its effect, and the first day of a slow decline is only roughly known."""
SHOWN = 4


@dataclass(frozen=True)
class Happening:
    kind: Literal["fall", "note", "observation", "stay"]
    first: date
    last: date | None
    """None while it goes on."""
    entry: Fall | Note | Observation | Away

    def days_from(self, day: date) -> int:
        return max((self.first - day).days, (day - (self.last or date.max)).days, 0)


def happenings(record: Record, span: Span) -> list[Happening]:
    """The earliest first."""
    found = [Happening("fall", fall.date, fall.date, fall) for fall in record.falls_in(span)]
    found += [Happening("stay", stay.start, stay.end, stay) for stay in record.stays_in(span)[::-1]]
    found += [Happening("note", note.start, note.last, note) for note in record.notes_in(span)[::-1]]
    found += [
        Happening("observation", each.date, each.date, each) for each in record.observations_in(span)[::-1]
    ]
    return sorted(found, key=lambda each: each.first)


@dataclass(frozen=True)
class Around:
    onset: date | None
    """When the change began. None without a flag, when the list is of the last 30 days."""
    shown: list[Happening]
    others: list[Happening]


def around_the_change(record: Record) -> Around:
    """Falls come to the fore, and then whatever lies closest to the onset or to today."""
    status = record.status
    flags = [flag for flag in status.current_flags if flag.upheld]
    onsets = [flag.since for flag in flags or status.recoveries]
    first = min([status.today - RECENT, *(onset - LEAD_IN for onset in onsets)])
    found = happenings(record, Span(first, date.max))

    def remoteness(each: Happening) -> tuple[bool, int]:
        days = min(each.days_from(day) for day in (*onsets, status.today))
        return not (each.kind == "fall" and days <= RECENT.days), days

    closest = sorted(found, key=remoteness)[:SHOWN]
    return Around(
        min(onsets, default=None),
        [each for each in found if each in closest],
        [each for each in found if each not in closest],
    )
