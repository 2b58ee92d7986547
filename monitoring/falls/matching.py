"""Keeps one row for each fall, with its review, however often and from whichever card it is found."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import nullcontext
from datetime import UTC, date, datetime, timedelta
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

import numpy as np
from django.dispatch import receiver

from analysis.days import FoundFall
from monitoring.accounts.models import Home, User
from monitoring.falls.models import Fall, Family, Status
from monitoring.history import versions
from monitoring.patients.models import Patient
from monitoring.recordings.models import Day, Recording
from monitoring.recordings.signals import (
    clock_corrected,
    days_changed,
    days_derived,
    recording_moving,
    time_zone_changed,
)
from monitoring.recordings.time_zone import same_clock

SAME_IMPACT = timedelta(seconds=30)
"""Another analysis, or another card of the same time, may pick another jolt of the same fall."""

SAME_INCIDENT = timedelta(minutes=30)
"""How far the time in an incident book may be from the sensor's."""


@receiver(days_derived)
def match_falls(
    patient: Patient,
    span: tuple[datetime, datetime],
    found: Sequence[FoundFall],
    recordings: Sequence[Recording],
    **_: Any,
) -> None:
    """Make the rows in the span agree with what was found there. Only unreviewed rows can vanish."""
    start, end = span
    zone = patient.home.zone
    rows = list(patient.falls.filter(occurred_at__range=(start - SAME_INCIDENT, end + SAME_INCIDENT)))
    matched = _pair(rows, found)
    for index, fall in enumerate(found):
        row = matched.setdefault(index, Fall(patient=patient))
        _describe(row, fall, recordings[fall.recording], zone)
    for row in rows:
        if row in matched.values() or not start <= row.occurred_at < end:
            continue
        same = next((kept for kept in matched.values() if _is_repeat(row, kept)), None)
        if same:
            _take_over(same, row)
        if same or not (row.reviewed_at or row.by_hand):
            # Kept as a version, so that a form that is still open can say what became of the fall.
            with nullcontext() if same else versions.changing(row, by=None):
                row.delete()
        else:
            _keep_undetected(row, zone)
    for row in matched.values():
        row.save()
    count_falls(patient, start.date() - timedelta(days=1), end.date())


@receiver(clock_corrected)
def follow_clock(recording: Recording, shift: timedelta, **_: Any) -> None:
    """Take a recording's falls along when its clock is corrected. Derive its days afterwards."""
    for row in recording.falls.all():
        moment = row.occurred_at + shift
        if row.reported_at and abs(moment - row.reported_at) > SAME_INCIDENT:
            _keep_undetected(row, recording.home.zone)
        else:
            _place(row, moment, recording.home.zone)
            row.save()


@receiver(recording_moving)
def follow_move(
    recording: Recording, patient: Patient, staying: Collection[UUID], by: User | None, **_: Any
) -> None:
    """Take a recording's reviewed falls to another resident, whose family has not been told of them.

    One that a person reported, or that another of the first resident's cards shows, is no longer its own.
    One that is `staying` becomes a reported fall, so that the right card can still be matched to it.
    """
    dates = []
    for row in recording.falls.all():
        dates.append(row.date)
        with versions.changing(row, by=by):
            if row.id in staying:
                row.reported_at = row.occurred_at
                _keep_undetected(row, recording.home.zone)
            else:
                row.patient, row.family, row.told_by, row.told_at = patient, Family.NOT_YET, None, None
                row.save()
    if dates and recording.patient:
        count_falls(recording.patient, min(dates), max(dates))
        days_changed.send(Day, patient=recording.patient)


@receiver(time_zone_changed)
def follow_time_zone(home: Home, was: ZoneInfo, shifts: Mapping[UUID, timedelta], **_: Any) -> None:
    """People wrote down the time on the clock. A fall that a recording shows moves with that recording."""
    for row in Fall.objects.filter(patient__home=home).defer("signal"):
        row.reported_at = row.reported_at and same_clock(row.reported_at, was, home.zone)
        if row.recording_id:
            _place(row, row.occurred_at + shifts.get(row.recording_id, timedelta()), home.zone)
        else:
            _place(row, same_clock(row.occurred_at, was, home.zone), home.zone)
        row.save(update_fields=["reported_at", "occurred_at", "date"])


def joined_notes(kept: str, added: str) -> str:
    """For two accounts of one fall."""
    return kept if added in kept else f"{kept}\n{added}".strip()


def _pair(rows: Sequence[Fall], found: Sequence[FoundFall]) -> dict[int, Fall]:
    """The row for each found fall that has one: reviewed rows choose first, then the nearest."""
    candidates = []
    for number, row in enumerate(rows):
        only_reported = row.by_hand and not row.detected
        if only_reported and row.status == Status.DISMISSED:
            continue  # entered by mistake, and no verdict on what a sensor finds
        within = SAME_INCIDENT if only_reported else SAME_IMPACT
        for index, fall in enumerate(found):
            apart_s = abs(row.occurred_at.timestamp() - fall.at_s)
            if apart_s <= within.total_seconds():
                # A report never takes over a fall that somebody has judged by its signal.
                rank = 2 if not row.reviewed_at else int(only_reported)
                latest = -row.reviewed_at.timestamp() if row.reviewed_at else 0
                candidates.append((rank, round(apart_s), latest, number, index))
    matched: dict[int, Fall] = {}
    for *_, number, index in sorted(candidates):
        if index not in matched and rows[number] not in matched.values():
            matched[index] = rows[number]
    return matched


def _is_repeat(row: Fall, kept: Fall) -> bool:
    """Two cards showed one fall at different times, both were confirmed, and then a clock was mended."""
    alike = row.status == kept.status == Status.CONFIRMED and not row.by_hand
    return alike and abs(row.occurred_at - kept.occurred_at) <= SAME_IMPACT


def _take_over(kept: Fall, repeat: Fall) -> None:
    """Nothing that was recorded of either is lost. Where both have an outcome, the kept row's stands."""
    versions.merge(kept, repeat)
    kept.note = joined_notes(kept.note, repeat.note)
    for name in ("place", "injury", "hospital"):
        setattr(kept, name, getattr(kept, name) or getattr(repeat, name))
    if kept.family == Family.NOT_YET or (repeat.family == Family.TOLD and kept.family != Family.TOLD):
        kept.family, kept.told_by_id, kept.told_at = repeat.family, repeat.told_by_id, repeat.told_at


def _place(row: Fall, moment: datetime, zone: ZoneInfo) -> None:
    row.occurred_at, row.date = moment, moment.astimezone(zone).date()


def _describe(row: Fall, found: FoundFall, recording: Recording, zone: ZoneInfo) -> None:
    fall = found.fall
    _place(row, datetime.fromtimestamp(found.at_s, UTC), zone)
    row.detected, row.recording = True, recording
    row.peak_g, row.down_s, row.got_up = fall.peak_g, fall.down_s, fall.got_up
    samples = np.nan_to_num(fall.signal_g.astype(np.float64)).round(2).T.tolist()
    row.signal = {"rate_hz": fall.signal_rate_hz, "start_s": fall.signal_start_s, "g": samples}


def _keep_undetected(row: Fall, zone: ZoneInfo) -> None:
    row.detected = False
    _place(row, row.reported_at or row.occurred_at, zone)
    if row.by_hand:
        row.recording, row.peak_g, row.down_s, row.got_up, row.signal = None, None, None, None, {}
    row.save()


def count_falls(patient: Patient, first: date, last: date) -> None:
    """Make these days' counts follow the reviews. A day without wear has no count, unless one is known."""
    falls = Fall.objects.counted().filter(patient=patient, date__range=(first, last))
    counts = Counter(falls.values_list("date", flat=True))
    days = Day.objects.filter(patient=patient, date__range=(first, last))
    for day, steps, stored in days.values_list("date", "steps", "falls"):
        count = counts[day] or (None if steps is None else 0)
        if count != stored:
            days.filter(date=day).update(falls=count)
