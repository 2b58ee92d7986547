"""The round: whose card is in, whose is on its way, and whose is still to fetch."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from uuid import UUID

from django.db import connection, models
from django.db.models import Case, Exists, OuterRef, Q, Subquery, TextField, Value, When
from django.db.models.functions import Cast, Coalesce
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from monitoring.accounts.models import Home
from monitoring.patients.models import Away, DeviceAssignment, Patient, Placement, Unit
from monitoring.patients.unit_filter import UnitFilter
from monitoring.recordings.due import cards_awaited, due_by
from monitoring.recordings.models import Recording, State
from monitoring.recordings.models.recording import CARD_AT_HAND, SpanCheck
from monitoring.recordings.outcomes import Batch

Key = str
"""An id as the database writes it: a `UUID` for each of a large home's rows takes too long to make."""


class Stage(models.TextChoices):
    """Where a resident has several recordings, the first of these that applies is shown."""

    ASKING = "asking", _("Needs an answer")
    FAILED = "failed", _("Could not be used")
    UPLOADING = "uploading", _("Not fully uploaded")
    ANALYSING = "analysing", _("Being analysed")
    AWAITED = "awaited", _("Taken off, to upload")
    IN = "in", pgettext_lazy("a card", "In")
    AWAY = "away", _("Away")
    DUE = "due", pgettext_lazy("a card", "Due today")
    DUE_TOMORROW = "tomorrow", pgettext_lazy("a card", "Due tomorrow")
    TO_FETCH = "to_fetch", _("Still to fetch")


_THIGH = Placement.THIGH.value
_DIGITS = re.compile(r"\d+")
_RANK = {stage: rank for rank, stage in enumerate(Stage)}
_TONES = {Stage.ASKING: "warning", Stage.FAILED: "error", Stage.IN: "success", Stage.DUE: "warning"}
_STAGE_OF: dict[str, Stage] = {
    State.WAITING: Stage.ASKING,
    State.FAILED: Stage.FAILED,
    State.UPLOADING: Stage.UPLOADING,
    State.QUEUED: Stage.ANALYSING,
    State.RUNNING: Stage.ANALYSING,
}


@dataclass(slots=True)
class Entry:
    """One card of the round. A resident with a thigh sensor has two."""

    patient: Key | None
    name: str
    """The resident's, or the file's while they are not known."""
    room: str = ""
    unit: Unit | None = None
    on_thigh: bool = False
    serial: str = ""
    """Of the sensor that they wear now."""
    stage: Stage = Stage.TO_FETCH
    assignment: Key | None = None
    awaited: str = ""
    """The serial numbers of sensors that were taken off, and whose cards have not come."""
    recording: Key | None = None
    batch: Key | None = None
    sensor_in_doubt: bool = False
    # These three are set by `add_details`.
    erasable: bool | None = None
    """None where there is no card at hand to speak of."""
    up_to: datetime | None = None
    card: Recording | None = None
    """The one that came in this round, once it has been read."""

    @property
    def patient_id(self) -> UUID | None:
        return UUID(self.patient) if self.patient else None

    @property
    def recording_id(self) -> UUID | None:
        return UUID(self.recording) if self.recording else None

    @property
    def assignment_id(self) -> UUID | None:
        return UUID(self.assignment) if self.assignment else None

    @property
    def to_upload(self) -> bool:
        return self.stage in (Stage.AWAITED, Stage.DUE, Stage.DUE_TOMORROW, Stage.TO_FETCH)

    @property
    def tone(self) -> str:
        return _TONES.get(self.stage, "")

    @property
    def heading(self) -> str:
        return str(self.unit or "") if self.patient else gettext("Resident not known yet")


@dataclass(frozen=True)
class Round:
    entries: list[Entry]
    """Cards whose resident is not known, then the residents by unit and room."""
    counts: Counter[Stage]
    total: int
    """The cards that are expected."""

    @property
    def cards_in(self) -> int:
        return self.counts[Stage.IN]


class _Arrival(NamedTuple):
    recording: Key
    batch: Key
    patient: Key | None
    """Or else the resident that is proposed."""
    name: str
    placement: str
    symptoms: str
    stage: str


def fresh_for(home: Home) -> timedelta:
    """A little less than the interval, so that last week's card is out even if it was fetched a day late."""
    return timedelta(days=home.card_interval_days) * 0.7


def card_round(home: Home, units: UnitFilter) -> Round:
    residents = _residents(home, units)
    entries = _expected(home, residents)
    unknown = []
    for arrival in _arrivals(home):
        who, stage, on_thigh = arrival.patient, Stage(arrival.stage), arrival.placement == _THIGH
        if who is None:
            unknown.append(
                Entry(None, arrival.name, stage=stage, recording=arrival.recording, batch=arrival.batch)
            )
        elif who in residents:
            if (entry := entries.get((who, on_thigh))) is None:
                entry = entries[who, on_thigh] = Entry(who, *residents[who], on_thigh)
            if _RANK[stage] <= _RANK[entry.stage]:
                entry.stage, entry.recording, entry.batch = stage, arrival.recording, arrival.batch
                entry.sensor_in_doubt = bool(arrival.symptoms)
    known = _by_unit_and_room(entries.values(), units.choices)
    counts = Counter(entry.stage for entry in (*unknown, *known))
    return Round([*unknown, *known], counts, len(known) - counts[Stage.AWAY])


def add_details(entries: Sequence[Entry]) -> None:
    """For the entries that are shown: whether each card can be erased, and how far the data reach."""
    batches: dict[UUID, list[Recording]] = {}
    uploaded = Recording.objects.filter(batch__in={entry.batch for entry in entries if entry.batch})
    for recording in uploaded.select_related("duplicate_of").only(*_FOR_VERDICT):
        batches.setdefault(recording.batch, []).append(recording)
    last = Recording.objects.filter(patient=OuterRef("id"), counted=True).order_by("-end").values("end")[:1]
    shown = Patient.objects.filter(id__in=[entry.patient_id for entry in entries if entry.patient_id])
    ends = dict(shown.annotate(end=Subquery(last)).values_list("id", "end"))
    uploads: dict[Key, Batch] = {}
    for entry in entries:
        if entry.patient_id and not entry.on_thigh and (end := ends.get(entry.patient_id)):
            entry.up_to = end - timedelta(seconds=1)  # a card that ends at midnight holds none of the new day
        if entry.batch and (recordings := batches.get(UUID(entry.batch))):
            batch = uploads.setdefault(entry.batch, Batch(UUID(entry.batch), recordings))
            if own := next((each for each in recordings if each.id == entry.recording_id), None):
                entry.card = own if own.end else None
                if batch.card_at_hand or entry.stage != Stage.IN:
                    entry.erasable = batch.card_is_erasable(own)


_FOR_VERDICT = [
    *("batch", "created_at", "simulated", "name", "end", "battery_percent"),
    *(
        f"{of}{name}"
        for of in ("", "duplicate_of__")
        for name in ("counted", "state", "doubts", "serial", "patient", "replaced_by")
    ),
]
_Residents = dict[Key, tuple[str, str, Unit | None]]


def _key(column: str) -> Cast:
    return Cast(column, TextField())


def _key_of(row_id: UUID) -> Key:
    return str(row_id) if connection.features.has_native_uuid_field else row_id.hex


def _residents(home: Home, units: UnitFilter) -> _Residents:
    by_name = {unit.name: unit for unit in units.choices}
    here = home.patients.filter(units.q(), archived=False)
    rows = here.values_list(_key("id"), "name", "code", "room", "unit__name")
    return {key: (name or code, room, by_name.get(unit)) for key, name, code, room, unit in rows}


def _expected(home: Home, residents: _Residents) -> dict[tuple[Key, bool], Entry]:
    """Who wears a sensor, and who has had cards in a home that does not register its sensors."""
    worn = DeviceAssignment.objects.filter(device__home=home, end=None)
    sensors: list[tuple[Key, str, str, Key | None]] = list(
        worn.values_list(_key("patient"), "placement", "device__serial", _key("id"))
    )
    unregistered = home.patients.filter(
        ~Exists(DeviceAssignment.objects.filter(patient=OuterRef("id"))),
        Exists(Recording.objects.filter(patient=OuterRef("id"), counted=True)),
    )
    sensors += [(who, "", "", None) for who in unregistered.values_list(_key("id"), flat=True)]
    today = home.today()
    stages = {
        _key_of(each.id): Stage.DUE if each.on <= today else Stage.DUE_TOMORROW
        for each in due_by(home, today + timedelta(days=1))
    }
    away = Away.objects.ongoing().filter(patient__home=home).values_list(_key("patient"), flat=True)
    stages |= dict.fromkeys(away, Stage.AWAY)
    entries = {}
    for who, placement, serial, assignment in sensors:
        if who in residents:
            on_thigh, stage = placement == _THIGH, stages.get(who, Stage.TO_FETCH)
            entries[who, on_thigh] = Entry(who, *residents[who], on_thigh, serial, stage, assignment)
    for who, placement, serial in cards_awaited(home).values_list(
        _key("patient"), "placement", "device__serial"
    ):
        if who in residents:
            on_thigh = placement == _THIGH
            entry = entries.setdefault((who, on_thigh), Entry(who, *residents[who], on_thigh))
            entry.stage, entry.awaited = Stage.AWAITED, ", ".join(filter(None, (entry.awaited, serial)))
    return entries


def _arrivals(home: Home) -> Iterable[_Arrival]:
    """The recordings of this round, oldest first. Last week's card is none, however late it is uploaded."""
    now, fresh = timezone.now(), fresh_for(home)
    # A sensor that stopped early has still given its card, once somebody has said so.
    is_fresh = Q(end__gt=now - fresh) | Q(span_check=SpanCheck.ACCEPTED, end__gt=now - 2 * fresh)
    stage = Case(
        When(~Q(doubts={}), created_at__gt=now - CARD_AT_HAND, then=Value(Stage.ASKING)),
        When(is_fresh, analysis_version__isnull=False, then=Value(Stage.IN)),
        *(When(analysis_version=None, state=state, then=Value(its)) for state, its in _STAGE_OF.items()),
    )
    recent = home.recordings.filter(created_at__gt=now - fresh, replaced_by=None).order_by("created_at")
    who = Coalesce(_key("patient"), _key("other_patient"))
    rows = recent.values_list(_key("id"), _key("batch"), who, "name", "placement", "symptoms", stage)
    return (_Arrival._make(row) for row in rows if row[-1])


def _by_unit_and_room(entries: Iterable[Entry], units: Iterable[Unit]) -> list[Entry]:
    in_order = sorted((unit.name for unit in units), key=_natural)
    ranks = {name: rank for rank, name in enumerate(in_order)}

    def place(entry: Entry) -> tuple[Any, ...]:
        rank = ranks[entry.unit.name] if entry.unit else len(ranks)
        return rank, not entry.room, _natural(entry.room), entry.name.casefold(), entry.on_thigh

    return sorted(entries, key=place)


def _natural(text: str) -> str:
    """Room 9 comes before room 10."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(8), text.casefold())
