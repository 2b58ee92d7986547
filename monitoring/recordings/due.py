"""Whose sensor is due to be swapped, and which cards that were taken off are still to be uploaded."""

from datetime import date, datetime, time, timedelta

from django.db.models import DateField, Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Cast, Coalesce, Greatest

from monitoring.accounts.models import Home
from monitoring.patients.models import Away, DeviceAssignment, Patient
from monitoring.recordings.models import AwaitedCard, Day, Recording


def due_by(home: Home, day: date) -> QuerySet[Patient]:
    """Residents who by that day have had nothing new for the home's card interval, the longest wait first.

    The wait runs `since` their `last_day` of data, or since their sensor was `given_at` if that is later.
    `worn` is that sensor's assignment. Nothing is due from somebody who is away, who has given their
    sensors back, or whose new card is being read.
    """
    due_from = day - timedelta(days=home.card_interval_days)
    due_until = datetime.combine(due_from + timedelta(days=1), time(), home.zone)
    days = Day.objects.filter(patient=OuterRef("id"))
    had = DeviceAssignment.objects.filter(patient=OuterRef("id"))
    has = had.filter(end=None)
    longest_worn = has.order_by("start", "id")[:1]
    residents: QuerySet[Patient] = (
        # First, because it is cheap and rules out most of them.
        home.patients.exclude(Exists(days.filter(date__gt=due_from)))
        .filter(archived=False)
        .filter(Exists(has.filter(start__lt=due_until)) | (~Exists(had) & Exists(days)))
        .exclude(Exists(Recording.objects.in_progress().filter(patient=OuterRef("id"), counted=False)))
        .exclude(Exists(Away.objects.ongoing().filter(patient=OuterRef("id"))))
        .annotate(
            last_day=Subquery(days.order_by("-date").values("date")[:1]),
            given_at=Subquery(longest_worn.values("start")),
            worn=Subquery(longest_worn.values("id")),
        )
        .alias(given_on=Cast("given_at", DateField()))
        # SQLite's GREATEST is null as soon as one side is.
        .alias(since=Greatest(Coalesce("last_day", date.min), Coalesce("given_on", date.min)))
        .order_by("since", "name", "id")
    )
    return residents


def due_on(home: Home, last_day: date | None, given_at: datetime | None) -> date:
    """The day from which `due_by` lists a resident."""
    given_on = given_at.astimezone(home.zone).date() if given_at else None
    return max(filter(None, (last_day, given_on))) + timedelta(days=home.card_interval_days)


def due_tomorrow(home: Home) -> QuerySet[Patient]:
    today = home.today()
    since = today + timedelta(days=1 - home.card_interval_days)
    only_just = Q(last_day=since) | Q(given_at__gte=datetime.combine(since, time(), home.zone))
    return due_by(home, today + timedelta(days=1)).filter(only_just)


def cards_awaited(home: Home) -> QuerySet[DeviceAssignment]:
    """The assignments whose last card has not come, the oldest first."""
    awaited = AwaitedCard.objects.filter(recording=None).values("assignment")
    theirs = DeviceAssignment.objects.filter(id__in=awaited, patient__home=home)
    return theirs.select_related("patient", "device").order_by("end", "id")
