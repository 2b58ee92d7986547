"""Sums over spans of time."""

from collections.abc import Collection

from analysis.days.calendar import LocalDay
from analysis.events import Events, Label


def seconds_of(events: Events, labels: Collection[Label]) -> int:
    return round(float(events.duration_s[events.has(labels)].sum()))


def centred_in(day: LocalDay, events: Events) -> Events:
    return events[(events.middle_s >= day.start_s) & (events.middle_s < day.end_s)]
