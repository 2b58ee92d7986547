"""The few checks that To do asks for."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from uuid import UUID

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from monitoring.accounts.models import Home
from monitoring.checks.models import Check, Kind, Posture
from monitoring.history.models import Version
from monitoring.patients.fields import Choice
from monitoring.patients.models import Away, DeviceAssignment, Patient, WalkingAid
from monitoring.patients.unit_filter import UnitFilter
from monitoring.recordings.models import Day, Recording
from monitoring.recordings.models.day import LONG_DOUBT_S

FIRST_WEEK = timedelta(days=7)
ASK_FOR = timedelta(days=14)
"""After a change of aid, or days in doubt, the request lapses after this long."""
DOUBTFUL_DAYS = 2
SIGHTING_LASTS = timedelta(days=28)
"""Doubt asks for no sighting of a place that was seen within this time."""

BED, CHAIR, WALK = Posture.BED.value, Posture.CHAIR.value, Kind.WALK.value
_WANTED = {BED: _("Seen in bed"), CHAIR: _("Seen in their chair"), WALK: _("A counted walk")}
_NOT_FOR = {WalkingAid.WHEELCHAIR.value: {WALK}, WalkingAid.BED.value: {CHAIR, WALK}}
_FIRST_WEEK, _NEW_AID, _DOUBT = _("First week"), _("New walking aid"), _("Posture often in doubt")
_NEVER = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Request:
    patient: Choice
    reasons: list[object]
    wanted: list[object]


def requests(home: Home, units: UnitFilter) -> list[Request]:
    """For residents who wear a sensor and are in the home. Five queries at most."""
    now, living = timezone.now(), home.patients.filter(units.q(), archived=False)
    # For each resident: a reason, a check that it calls for, and the time since which one counts.
    calls: dict[UUID, list[tuple[object, str, datetime]]] = defaultdict(list)
    for patient_id, began in _in_first_week(living, now):
        calls[patient_id] += [(_FIRST_WEEK, what, began - FIRST_WEEK) for what in _WANTED]
    for patient_id, (aid, changed_at) in _new_aids(home, now).items():
        what = {WalkingAid.WHEELCHAIR.value: CHAIR, WalkingAid.BED.value: BED}.get(aid, WALK)
        calls[patient_id].append((_NEW_AID, what, changed_at))
    for patient_id in _often_in_doubt(home):
        calls[patient_id] += [(_DOUBT, what, now - SIGHTING_LASTS) for what in (BED, CHAIR)]
    if not calls:
        return []
    done = _latest_checks(calls, now)
    found = []
    for *details, aid in _wearing(living.filter(id__in=calls)).values_list(*Choice._fields, "walking_aid"):
        patient = Choice._make(details)
        unmet = [
            (reason, what)
            for reason, what, since in calls[patient.id]
            if what not in _NOT_FOR.get(aid, ()) and done.get((patient.id, what), _NEVER) < since
        ]
        if unmet:
            reasons = [
                each for each in (_FIRST_WEEK, _NEW_AID, _DOUBT) if any(each is one[0] for one in unmet)
            ]
            wanted = [words for what, words in _WANTED.items() if any(what == one[1] for one in unmet)]
            found.append(Request(patient, [*reasons], [*wanted]))
    return found


def _wearing(residents: QuerySet[Patient]) -> QuerySet[Patient]:
    """A home that records no sensors is taken to use them for everyone."""
    had = DeviceAssignment.objects.filter(patient=OuterRef("id"))
    away = Away.objects.ongoing().filter(patient=OuterRef("id"))
    return residents.filter(Exists(had.filter(end=None)) | ~Exists(had), ~Exists(away)).order_by("name", "id")


def _in_first_week(residents: QuerySet[Patient], now: datetime) -> Iterable[tuple[UUID, datetime]]:
    """It begins when they are first given a sensor or, if that was not recorded, with their first card."""
    given = DeviceAssignment.objects.filter(patient=OuterRef("id")).order_by("start").values("start")
    cards = (
        Recording.objects.filter(patient=OuterRef("id"), counted=True).order_by("end").values("created_at")
    )
    earlier = Day.objects.filter(patient=OuterRef("id"), date__lt=(now - 4 * FIRST_WEEK).date())
    began = Coalesce(Subquery(given[:1]), Subquery(cards[:1]))
    new = residents.exclude(Exists(earlier)).annotate(began=began).filter(began__gt=now - FIRST_WEEK)
    return new.values_list("id", "began")


def _new_aids(home: Home, now: datetime) -> dict[UUID, tuple[str, datetime]]:
    """Recording an aid for the first time is no change."""
    details = Version.objects.filter(table=Patient._meta.label_lower)
    edited = details.filter(home=home, at__gt=now - ASK_FOR).values("row_id")
    rows = details.filter(row_id__in=edited).order_by("row_id", "id")
    return {
        patient_id: (aid, at)
        for (before_id, was, _then), (patient_id, aid, at) in pairwise(
            rows.values_list("row_id", "values__walking_aid", "at")
        )
        if before_id == patient_id and was and aid and aid != was and at and at > now - ASK_FOR
    }


def _often_in_doubt(home: Home) -> Iterable[UUID]:
    days = Day.objects.filter(
        uncertain_s__gte=LONG_DOUBT_S, date__gt=home.today() - ASK_FOR, patient__home=home
    )
    counted = days.order_by().values("patient").annotate(days=Count("date")).filter(days__gte=DOUBTFUL_DAYS)
    return counted.values_list("patient", flat=True)


def _latest_checks(residents: Iterable[UUID], now: datetime) -> dict[tuple[UUID, str], datetime]:
    """A 4 m walk whose steps were counted is a counted walk."""
    checks = Check.objects.filter(patient__in=residents, at__gte=now - SIGHTING_LASTS)
    useful = checks.filter(Q(posture__in=[BED, CHAIR]) | Q(steps__isnull=False)).order_by("at")
    return {
        (patient_id, posture or WALK): at
        for patient_id, posture, at in useful.values_list("patient_id", "posture", "at")
    }
