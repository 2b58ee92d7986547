"""A home's residents in order of need.

This reads every resident, so it keeps to plain values: a thousand rows of models take too long to build.
"""

from collections import Counter, defaultdict
from datetime import date
from enum import IntEnum
from itertools import compress
from typing import Any, NamedTuple, TypeVar

from django.db.models import Count, F, Max, Q, QuerySet, TextField
from django.db.models.functions import Cast, Coalesce

from analysis.trends import Kind
from monitoring.accounts.models import Home
from monitoring.falls.models import Fall
from monitoring.patients.models import Away, DeviceAssignment
from monitoring.patients.unit_filter import UnitFilter
from monitoring.trends.due_reviews import review_due_on
from monitoring.trends.models import Flag, Instruction, Katz, Note, Outcome, ReferencePeriod, Review
from monitoring.trends.models.flag import UNREVIEWED
from monitoring.trends.presenters.absences import OFFER_LASTS, Absences
from monitoring.trends.presenters.status import is_seldom_worn

Row = TypeVar("Row", Away, Note)

FILTERS = ("flags", "falls", "replies", "data", "reviews")
_URGENT_FIRST = [Kind.SUDDEN_DROP.value, Kind.REPEATED_FALLS.value, Kind.GRADUAL_DECLINE.value]
_NOT_URGENT = len(_URGENT_FIRST)
_KEY = Cast("patient_id", TextField())


class Need(IntEnum):
    """The most pressing first."""

    REVIEW = 0
    FALLS = 1
    ANSWER = 2
    """A reply to read, an overdue instruction, or a return from a stay away."""
    FOLLOW = 3
    DATA = 4
    PERIODIC_REVIEW = 5
    NONE = 6


class Entry(NamedTuple):
    """These sort as the list does."""

    need: Need
    urgency: int
    autonomy: float
    name: str
    key: str
    """The resident's id."""
    filters: set[str]
    """Those of `FILTERS` that show this resident."""
    absences: Absences
    review_due_since: date | None
    possible_falls: int
    reference_start: date | None
    gave_sensor_back: bool


def triage(home: Home, units: UnitFilter) -> list[Entry]:
    today = home.today()
    living = Q(patient__home=home, patient__archived=False) & units.q("patient")
    flagged = _flagged(living)
    possible_falls = Counter(Fall.objects.possible().filter(living).order_by().values_list(_KEY, flat=True))
    fell = _keys(Fall.objects.confirmed().recent(today).filter(living))
    replied = _keys(Instruction.objects.unread().filter(living))
    late = _keys(Instruction.objects.waiting().filter(living, due__lt=today))
    periods = dict(ReferencePeriod.objects.filter(living).order_by().values_list(_KEY).annotate(Max("start")))
    reviewed = dict(Katz.objects.filter(living).order_by().values_list(_KEY).annotate(Max("date")))
    sensors = DeviceAssignment.objects.filter(living).values("patient")
    gave_back = _keys(sensors.annotate(held=Count("id", filter=Q(end=None))).filter(held=0))
    away, at_home = _absences(living, today), Absences(today)
    residents = home.patients.filter(units.q(), archived=False).values_list(
        Cast("id", TextField()),
        *("name", "code", "admitted_on", "created_at"),
        *("summary__last_day", "summary__recent_days", "summary__recent_valid_days", "summary__index"),
    )
    entries = []
    for key, name, code, admitted_on, entered_at, last_day, days, valid_days, index in residents:
        absent = away.get(key, at_home)
        needs = {Need.NONE}
        due_on = review_due_on(home, reviewed.get(key), admitted_on, entered_at)
        is_due = due_on <= today and not absent.stay
        if is_due:
            needs.add(Need.PERIODIC_REVIEW)
        flag_need, urgency = (
            (Need.NONE, _NOT_URGENT) if absent.stay else flagged.get(key, (Need.NONE, _NOT_URGENT))
        )
        if not absent.stay:
            overdue = key not in gave_back and absent.card_is_overdue(last_day, home.card_interval_days)
            if last_day is None or overdue or is_seldom_worn(days, valid_days):
                needs.add(Need.DATA)
            if key in fell:
                needs.add(Need.FOLLOW)
            if key in late or (last_day and absent.unsettled_return(periods.get(key))):
                needs.add(Need.ANSWER)
        if key in replied:
            needs.add(Need.ANSWER)
        if key in possible_falls:
            needs.add(Need.FALLS)
        shown = (flag_need == Need.REVIEW, Need.FALLS in needs, key in replied, Need.DATA in needs, is_due)
        entries.append(
            Entry(
                min(flag_need, *needs),
                urgency,
                100 if index is None or flag_need == Need.NONE else index,
                (name or code).casefold(),
                key,
                set(compress(FILTERS, shown)),
                absent,
                due_on if is_due else None,
                possible_falls.get(key, 0),
                periods.get(key),
                key in gave_back,
            )
        )
    return sorted(entries)


def _keys(rows: QuerySet[Any, Any]) -> set[str]:
    return set(rows.order_by().values_list(_KEY, flat=True))


def _flagged(whose: Q) -> dict[str, tuple[Need, int]]:
    """The need and the urgency of each resident's most pressing flag."""
    flags = Flag.objects.filter(whose, Q(outcome=Outcome.ONGOING) | UNREVIEWED).exclude(
        review=Review.DISMISSED, news=False
    )
    found: dict[str, tuple[Need, int]] = {}
    for key, kind, review, news, outcome in flags.order_by().values_list(
        _KEY, "kind", "review", "news", "outcome"
    ):
        ongoing = outcome == Outcome.ONGOING
        need = Need.REVIEW if news or review == Review.OPEN else Need.FOLLOW
        rank = need, _URGENT_FIRST.index(kind) if ongoing and kind in _URGENT_FIRST else _NOT_URGENT
        found[key] = min(rank, found.get(key, rank))
    return found


def _absences(whose: Q, today: date) -> dict[str, Absences]:
    """By key, for those who are away, lately came back, or were away since their last data."""
    since_data = F("patient__summary__last_day")
    recent = Q(end=None) | Q(end__gte=today - OFFER_LASTS) | Q(end__gt=since_data)
    stays = _by_key(Away.objects.filter(whose, recent).only("start", "end", "reason", "reference_kept"))
    notes = _by_key(
        Note.objects.filter(whose, excluded=True)
        .alias(until=Coalesce("end", "start"))
        .filter(Q(until__gte=today) | Q(until__gt=since_data))
        .only("kind", "start", "end", "excluded")
    )
    return {key: Absences(today, stays.get(key, ()), notes.get(key, ())) for key in {*stays, *notes}}


def _by_key(rows: QuerySet[Row]) -> dict[str, list[Row]]:
    grouped: dict[str, list[Row]] = defaultdict(list)
    for row in rows.annotate(key=_KEY):
        grouped[row.key].append(row)
    return grouped
