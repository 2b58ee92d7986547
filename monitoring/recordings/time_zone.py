"""Follows a corrected time zone without reading any original, since those may have expired."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from django.db import transaction
from django.db.models import F

from monitoring.accounts.models import Home
from monitoring.recordings.locks import lock_home
from monitoring.recordings.signals import time_zone_changed

_ROWS_AT_ONCE = 500
_FORMATS_WITH_ZONE = ("ActiGraph", "GENEActiv", "Shimmer", "MetaWear", "Empatica", "Sensor Logger", "phyphox")
"""Their files give an offset or Unix time. For recordings from before `clock_names_zone` was stored."""


def same_clock(moment: datetime, was: ZoneInfo, zone: ZoneInfo) -> datetime:
    """The moment at which clocks in `zone` show what those in `was` showed."""
    return moment.astimezone(was).replace(tzinfo=zone).astimezone(UTC)


@transaction.atomic
def follow(home: Home, was: ZoneInfo) -> None:
    """Put each recording where reading it in the new zone would. Days are derived afterwards."""
    lock_home(home.id)
    recordings = home.recordings.all()
    read_since = recordings.exclude(clock_names_zone=None).values_list(
        "patient", "format", "clock_names_zone"
    )
    alike = {(patient, kind): names_zone for patient, kind, names_zone in read_since.distinct()}
    shifts: dict[UUID, timedelta] = {}
    moves: dict[tuple[str, timedelta], list[UUID]] = defaultdict(list)
    columns = ("id", "patient", "format", "start", "clock_start", "clock_names_zone", "answers")
    for key, patient, kind, start, clock_start, names_zone, answers in list(recordings.values_list(*columns)):
        if names_zone is None:
            names_zone = alike.get((patient, kind), kind.startswith(_FORMATS_WITH_ZONE))
        if clock_start and not names_zone:
            moves["clock_start", same_clock(clock_start, was, home.zone) - clock_start].append(key)
        if "start" in answers:
            given = datetime.fromisoformat(answers["start"])
            names_zone = given.tzinfo is not None and given.utcoffset() != given.astimezone(was).utcoffset()
            if given.tzinfo and not names_zone:  # typed on the home's clock, and stored with its offset
                recordings.filter(id=key).update(
                    answers=answers | {"start": given.replace(tzinfo=None).isoformat()}
                )
        if start and not names_zone:
            shifts[key] = same_clock(start, was, home.zone) - start
            moves["start", shifts[key]].append(key)
    for (column, shift), keys in moves.items():
        moved: dict[str, Any] = {
            name: F(name) + shift for name in ((column, "end") if column == "start" else (column,))
        }
        for at in range(0, len(keys), _ROWS_AT_ONCE):
            recordings.filter(id__in=keys[at : at + _ROWS_AT_ONCE]).update(**moved)
    time_zone_changed.send(Home, home=home, was=was, shifts=shifts)
