"""Whose sensor is due to be swapped, and which cards that were taken off are still to be uploaded."""

from collections import defaultdict
from datetime import date, datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from monitoring.accounts.models import Home
from monitoring.patients.models import Away, DeviceAssignment
from monitoring.recordings.models import AwaitedCard, Day, Recording


class Due(NamedTuple):
    """A resident whose card is due `on` a day. These sort with the longest wait first."""

    on: date
    name: str
    id: UUID
    room: str
    last_day: date | None
    given_at: datetime | None
    worn: UUID | None
    """The assignment of the sensor that they have had longest, and were given at `given_at`."""

    def __str__(self) -> str:
        return self.name


def due_by(home: Home, day: date, among: Q | None = None) -> list[Due]:
    """Residents who by that day have had nothing new for the home's card interval.

    The wait runs from their last day of data, or from when they got their sensor if that is later. Nothing
    is due from somebody who is away, who has given their sensors back, or whose new card is being read.
    """
    interval = timedelta(days=home.card_interval_days)
    days = Day.objects.filter(patient=OuterRef("id"))
    waiting = list(
        home.patients.filter(among or Q(), ~Exists(days.filter(date__gt=day - interval)), archived=False)
        .order_by()
        .values_list("id", "name", "code", "room", Subquery(days.order_by("-date").values("date")[:1]))
    )
    being_read = Recording.objects.in_progress().filter(home=home, counted=False)
    away = Away.objects.ongoing().filter(patient__home=home)
    excused = {
        key for rows in (being_read, away) for key in rows.order_by().values_list("patient", flat=True)
    }
    given = DeviceAssignment.objects.filter(patient__in=[row[0] for row in waiting]).order_by("start", "id")
    held: dict[UUID, list[tuple[datetime, UUID]]] = defaultdict(list)
    for key, start, assignment, end in given.values_list("patient", "start", "id", "end"):
        held[key] += [] if end else [(start, assignment)]
    found = []
    for key, name, code, room, last_day in waiting:
        # In a home that does not register its sensors, anybody with data is taken to wear one.
        if key not in excused and held.get(key, last_day):
            given_at, worn = held[key][0] if key in held else (None, None)
            since = max(filter(None, (last_day, given_at and given_at.astimezone(home.zone).date())))
            found.append(Due(since + interval, name or code, key, room, last_day, given_at, worn))
    return sorted(each for each in found if each.on <= day)


def cards_awaited(home: Home) -> QuerySet[DeviceAssignment]:
    """The assignments whose last card has not come, the oldest first."""
    awaited = AwaitedCard.objects.filter(recording=None).values("assignment")
    theirs = DeviceAssignment.objects.filter(id__in=awaited, patient__home=home)
    return theirs.select_related("patient", "device").order_by("end", "id")
