"""What is waiting in a home, or in one of its units. Residents with no unit are on every unit's list."""

from datetime import timedelta
from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Subquery, When, Window
from django.db.models.functions import RowNumber
from django.utils import timezone

from analysis.trends import Kind
from monitoring.accounts.models import Home
from monitoring.falls.models import Fall
from monitoring.patients.models import Away, DeviceAssignment
from monitoring.patients.unit_filter import UnitFilter
from monitoring.recordings import due
from monitoring.recordings.models import Day, Recording, State
from monitoring.recordings.sensor_health import FailingSensor, sensors_to_replace
from monitoring.trends.models import Flag, Instruction, Note, Observation

STALLED_AFTER = timedelta(minutes=15)
OBSERVED_WITHIN = timedelta(days=3)
EVERY_UNIT = UnitFilter([])

_MOST_PRESSING = (Kind.SUDDEN_DROP, Kind.REPEATED_FALLS, Kind.GRADUAL_DECLINE)
_OF_RESIDENT = [f"patient__{name}" for name in ("name", "code", "room", "archived")]


def _in(home: Home, units: UnitFilter) -> Q:
    return Q(units.q("patient"), patient__home=home)


def _living_in(home: Home, units: UnitFilter) -> Q:
    return _in(home, units) & Q(patient__archived=False)


def _is_away() -> Exists:
    return Exists(Away.objects.ongoing().filter(patient=OuterRef("patient")))


def _away_by_note(home: Home) -> QuerySet[Note, Any]:
    """A note of one of the retired kinds can also say that somebody is away."""
    today = home.today()
    notes = Note.objects.filter(
        Q(start=today) | Q(start__lt=today, end__gte=today), excluded=True, kind__in=Note.STAY_KINDS
    )
    return notes.values("patient")


def watch_list(home: Home, units: UnitFilter = EVERY_UNIT) -> QuerySet[Flag]:
    """The most pressing flag of each resident who is in the home: sudden drops first, then the newest."""
    urgency = Case(
        *(When(kind=kind.value, then=rank) for rank, kind in enumerate(_MOST_PRESSING)),
        default=len(_MOST_PRESSING),
    )
    order = (urgency, F("raised").desc(), F("id"))
    leading = (
        Flag.objects.to_watch()
        .filter(_living_in(home, units), ~_is_away(), ~Q(patient__in=_away_by_note(home)))
        .alias(place=Window(RowNumber(), partition_by="patient", order_by=order))
        .filter(place=1)
    )
    flags = Flag.objects.filter(id__in=leading.values("id")).order_by(*order)
    return flags.select_related("patient").only("kind", "evidence", "outcome", "until", *_OF_RESIDENT)


def instructions_waiting(home: Home, units: UnitFilter = EVERY_UNIT) -> QuerySet[Instruction]:
    waiting = Instruction.objects.waiting().filter(_living_in(home, units))
    return (
        waiting.annotate(is_away=_is_away())
        .select_related("patient", "author")
        .only("text", "due", "done_at", "withdrawn_at", "author__name", "author__email", *_OF_RESIDENT)
    )


def observations(home: Home, units: UnitFilter = EVERY_UNIT) -> QuerySet[Observation]:
    lately = Observation.objects.filter(
        _living_in(home, units), created_at__gte=timezone.now() - OBSERVED_WITHIN
    )
    return lately.select_related("patient", "author").order_by("-created_at", "id")


def stays_away(home: Home, units: UnitFilter = EVERY_UNIT) -> QuerySet[Away]:
    """Each with the last valid day since it began, `worn_on`: a stay that nobody ended hides every flag."""
    worn = Day.objects.filter(patient=OuterRef("patient"), date__gt=OuterRef("start"), valid=True)
    stays = Away.objects.ongoing().filter(_living_in(home, units)).select_related("patient")
    return stays.annotate(worn_on=Subquery(worn.order_by("-date").values("date")[:1])).order_by("start", "id")


def cards_due(home: Home, units: UnitFilter = EVERY_UNIT) -> tuple[list[due.Due], list[due.Due]]:
    """Those that are due by today, and those that will be tomorrow."""
    today = home.today()
    both = due.due_by(home, today + timedelta(days=1), units.q() & ~Q(id__in=_away_by_note(home)))
    return [each for each in both if each.on <= today], [each for each in both if each.on > today]


def cards_awaited(home: Home, units: UnitFilter = EVERY_UNIT) -> QuerySet[DeviceAssignment]:
    """Archived residents' too: their last card is often read after they have left."""
    return due.cards_awaited(home).filter(units.q("patient"))


def files_waiting(home: Home, units: UnitFilter = EVERY_UNIT) -> QuerySet[Recording]:
    """Those that ask a question, are in doubt, could not be used, or stopped halfway through their upload."""
    waiting = Recording.objects.unfinished(home).exclude(
        state=State.UPLOADING, changed_at__gte=timezone.now() - STALLED_AFTER
    )
    return waiting.filter(units.q("patient")).select_related("patient").order_by("created_at", "id")


def failing_sensors(home: Home, units: UnitFilter = EVERY_UNIT) -> list[FailingSensor]:
    return sensors_to_replace(home, units.q("patient"))


def falls_to_check(home: Home, units: UnitFilter = EVERY_UNIT) -> QuerySet[Fall]:
    """Archived residents' too: their last card is often read after they have left."""
    return _oldest_first(Fall.objects.possible().filter(_in(home, units)))


def families_to_tell(home: Home, units: UnitFilter = EVERY_UNIT) -> QuerySet[Fall]:
    return _oldest_first(Fall.objects.family_to_tell().filter(_in(home, units)))


def _oldest_first(falls: QuerySet[Fall]) -> QuerySet[Fall]:
    return falls.select_related("patient", "reviewed_by").defer("signal").order_by("occurred_at", "id")
