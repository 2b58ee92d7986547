"""What came off a card, and how far its analysis has got."""

import uuid
from datetime import datetime, timedelta
from enum import StrEnum

from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from analysis.events import Events, Label
from monitoring.accounts.models import Home, User
from monitoring.common.columns import MessageField, MessagesField
from monitoring.common.paths import path_to
from monitoring.common.wording import worded
from monitoring.history.models import Versioned
from monitoring.patients.models import Patient, Placement

Span = tuple[datetime, datetime]

CARD_AT_HAND = timedelta(days=3)
"""After this the card is probably back in its sensor, and must not be erased on our word."""


class State(models.TextChoices):
    UPLOADING = "uploading", _("Not fully uploaded")
    QUEUED = "queued", _("In the queue")
    RUNNING = "running", _("Being analysed")
    WAITING = "waiting", _("Needs an answer")
    FAILED = "failed", _("Could not be used")
    DONE = "done", pgettext_lazy("state of a recording", "Done")
    DUPLICATE = "duplicate", _("Already uploaded")


SPAN_TOPIC = "span"
"""Of the question about a recording that is far older than expected."""


class SpanCheck(models.TextChoices):
    """What happens to a recording that is far older than expected. Accepting also settles a short one."""

    NOTE = "", "It counts, with a doubt"
    ASK = "ask", "It waits for an answer"
    ACCEPTED = "accepted", "Somebody has said that it is the right card"


class Doubt(StrEnum):
    """Why a card should be kept although its recording counts."""

    SPAN = "span"
    SHORT = "short"
    COPY = "copy"
    SHARED = "shared"
    REMOVED = "removed"


class Symptom(models.TextChoices):
    """What a card shows of a failing or badly worn sensor."""

    AXIS = "axis", _("A faulty axis")
    SIGNAL = "signal", _("Frozen, wild or unreadable readings")
    STOPPED_EARLY = "stopped_early", _("Stopped early")
    SHORT = "short", _("Too little recorded")
    CLOCK_WRONG = "clock_wrong", _("A wrong clock")
    CLOCK_DRIFT = "clock_drift", _("A drifting clock")
    OFF_BODY = "off_body", _("Often off the body")


def symptoms_in(stored: str) -> list[Symptom]:
    return [Symptom(word) for word in stored.split()]


class RecordingQuerySet(models.QuerySet["Recording"]):
    def in_progress(self) -> "RecordingQuerySet":
        return self.filter(state__in=[State.QUEUED, State.RUNNING])

    def needing_attention(self) -> "RecordingQuerySet":
        return self.filter(state__in=[State.WAITING, State.FAILED], replaced_by=None)

    def unfinished(self, home: Home) -> "RecordingQuerySet":
        """Those that need attention, are not fully uploaded, or are in doubt while their card is at hand."""
        ours = Recording.objects.filter(home=home).values("id")
        stopped = ours.filter(state__in=[State.UPLOADING, State.WAITING, State.FAILED], replaced_by=None)
        in_doubt = ours.filter(created_at__gt=timezone.now() - CARD_AT_HAND).exclude(doubts={})
        # A subquery, or SQLite would read all the home's recordings in order to save itself a sort.
        return self.filter(id__in=stopped.union(in_doubt, all=True))

    def with_originals(self, of: str = "id") -> "RecordingQuerySet":
        """Leaves out those whose originals, or their "thigh"'s, the home's retention rule has removed."""
        removed = RecordingFile.objects.filter(recording=OuterRef(of), removed_at__isnull=False)
        return self.filter(~Exists(removed))

    def during(self, start: datetime, end: datetime) -> "RecordingQuerySet":
        return self.filter(start__lt=end, end__gt=start)


class Recording(Versioned):
    """One run of one sensor: a file, or numbered files that follow one another. Also the record of work.

    Files that are dropped together arrive as one recording, which a worker then sorts into several.
    """

    TITLE = _("Recording")
    WRITTEN = {
        "name": _("File"),
        "wearer_code": _("Resident's code"),
        "placement": _("Worn on"),
        "start_given": _("Start, entered by hand"),
        "reading_given": _("Unit, rate and order of dates"),
    }

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    home = models.ForeignKey(Home, models.CASCADE, related_name="recordings")
    # Null until somebody says whose card it is.
    patient = models.ForeignKey(Patient, models.CASCADE, null=True, blank=True, related_name="recordings")
    name = models.CharField(max_length=255)
    simulated = models.BooleanField(default=False)

    # Recordings that were dropped together, so probably came off one card.
    batch = models.UUIDField(default=uuid.uuid4, db_index=True)
    uploaded_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    # The names of files that came with it and were not sensor data.
    clutter = models.JSONField(default=list, blank=True)
    # Over all its files. Set once each is durably stored and verified, and they are known to belong together.
    sha256 = models.CharField(max_length=64, blank=True)
    duplicate_of = models.ForeignKey("self", models.CASCADE, null=True, blank=True, related_name="+")
    # The whole copy of a card that came damaged. This one then asks for nothing, and shows no symptoms.
    replaced_by = models.ForeignKey(
        "self", models.SET_NULL, null=True, blank=True, related_name="+", db_index=False
    )

    # What people have said. The keys of `answers` are fields of `ReadOptions`.
    answers = models.JSONField(default=dict, blank=True)
    placement = models.CharField(max_length=16, choices=Placement, blank=True)
    patient_confirmed = models.BooleanField(default=False)
    # Nobody chose the resident: they had the sensor.
    matched_by_serial = models.BooleanField(default=False)
    span_check = models.CharField(max_length=8, choices=SpanCheck, blank=True)

    state = models.CharField(max_length=16, choices=State, default=State.UPLOADING)
    changed_at = models.DateTimeField(default=timezone.now)
    progress = models.FloatField(default=0)
    # Why it failed, what is being asked, or what is holding it up.
    message = MessageField(blank=True)
    # `topic`, and for some topics `choices`, `preview` or `proposed`.
    question = MessagesField(default=dict, blank=True)
    # The resident that a question about whose card it is proposes or names.
    other_patient = models.ForeignKey(Patient, models.SET_NULL, null=True, blank=True, related_name="+")
    # Tells tables of one make from others, so that an answer is not carried over to a different logger.
    layout = models.CharField(max_length=64, blank=True)
    lease = models.UUIDField(null=True, blank=True)
    # When the sweep steps in: the end of a running job's lease, or the time to send a queued one again.
    # A queued recording without one is in the backlog, and waits for new cards to be done.
    due_at = models.DateTimeField(null=True, blank=True)
    # A failed recording keeps them only if the fault was not the file's.
    attempts = models.PositiveSmallIntegerField(default=0)
    # It is analysed again with nothing corrected: new cards go first, and worse results are not taken.
    background = models.BooleanField(default=False)

    format = models.CharField(max_length=80, blank=True)
    serial = models.CharField(max_length=64, blank=True)
    start = models.DateTimeField(null=True, blank=True)
    end = models.DateTimeField(null=True, blank=True)
    # The start that the sensor's own clock gave, right or wrong.
    clock_start = models.DateTimeField(null=True, blank=True)
    # False if that clock was read in the home's time zone. Null if it was last read by 0.2.0 or earlier.
    clock_names_zone = models.BooleanField(null=True, blank=True)
    # The time between `start` and `end` for which the file has no samples.
    gaps_s = models.FloatField(default=0)
    # What its card should have held. Null if it holds enough.
    expected_s = models.FloatField(null=True, blank=True)
    # These two are null unless the file says: how long before its planned end it stops, and its last battery.
    short_of_plan_s = models.FloatField(null=True, blank=True)
    battery_percent = models.PositiveSmallIntegerField(null=True, blank=True)
    rate_hz = models.FloatField(null=True, blank=True)
    warnings = MessagesField(default=list, blank=True)
    analysis_version = models.PositiveSmallIntegerField(null=True, blank=True)
    # Its results are in use. They stay so while it is analysed again, even if that fails.
    counted = models.BooleanField(default=False)
    thigh = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="trunks")
    # The days on which it was worn, and how many of them had no wear before it came.
    days_worn = models.PositiveSmallIntegerField(default=0)
    days_added = models.PositiveSmallIntegerField(default=0)
    # A message for each `Doubt` that nobody has settled.
    doubts = MessagesField(default=dict, blank=True)
    # The `sensor_key` of the file's serial number, or else of the resident's sensor. Set by the analysis.
    sensor = models.CharField(max_length=64, blank=True)
    # Each `Symptom`, with spaces between.
    symptoms = models.CharField(max_length=120, blank=True)

    objects = RecordingQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(name="recording_due", fields=["state", "due_at"]),
            models.Index(name="recording_by_state", fields=["home", "state"]),
            models.Index(name="recording_by_arrival", fields=["home", "created_at"]),
            models.Index(name="recording_by_content", fields=["home", "sha256"]),
            models.Index(name="recording_by_time", fields=["patient", "end"]),
            models.Index(name="recording_by_sensor", fields=["home", "sensor", "created_at"]),
            models.Index(
                name="recording_with_symptoms",
                fields=["home", "created_at", "sensor"],
                condition=Q(symptoms__gt=""),
            ),
            models.Index(
                name="recording_replaced", fields=["replaced_by"], condition=Q(replaced_by__isnull=False)
            ),
        ]
        constraints = [
            models.CheckConstraint(
                name="counted_recording_is_placed",
                condition=Q(counted=False) | Q(patient__isnull=False, start__isnull=False, end__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return f"Recording {self.id}"

    def get_absolute_url(self) -> str:
        return path_to("recordings:recording", self.id)

    @property
    def title(self) -> str:
        """The file's name. A simulated card has no file, so its name is in the reader's language."""
        return worded(self.name) if self.simulated else self.name

    @property
    def wearer_id(self) -> uuid.UUID:
        """The resident's id, for code that only runs once they are known."""
        assert self.patient_id
        return self.patient_id

    @property
    def wearer_code(self) -> str:
        """Versions follow a moved recording to another resident's record, so they hold no name."""
        return self.patient.code if self.patient else ""

    @property
    def start_given(self) -> str:
        return str(self.answers.get("start", "")).replace("T", " ")

    @property
    def reading_given(self) -> str:
        return ", ".join(str(value) for topic, value in sorted(self.answers.items()) if topic != "start")

    @property
    def on_thigh(self) -> bool:
        return self.placement == Placement.THIGH

    @property
    def in_progress(self) -> bool:
        return self.state in (State.QUEUED, State.RUNNING)

    @property
    def asks_about_span(self) -> bool:
        return self.state == State.WAITING and self.question.get("topic") == SPAN_TOPIC

    @property
    def span(self) -> Span | None:
        return (self.start, self.end) if self.start and self.end else None

    def shares_samples_with(self, other: "Recording") -> bool:
        """For two recordings that overlap in time. Without a serial number, only the same start tells."""
        return self.serial == other.serial and (
            bool(self.serial)
            or (self.start, self.format, self.on_thigh) == (other.start, other.format, other.on_thigh)
        )

    def leave_out(
        self, start: datetime, end: datetime, reason: str, *, yields_to: "Recording | None" = None
    ) -> None:
        """Its days must be derived afterwards."""
        assert self.span
        first, last = self.span
        start_s, end_s = (
            moment.timestamp() - first.timestamp() for moment in (max(start, first), min(end, last))
        )
        if end_s > start_s:
            self.ignored.create(start_s=start_s, end_s=end_s, reason=reason, yields_to=yields_to)

    def ignored_time(self) -> Events:
        """In seconds from the first sample."""
        return Events.of((each.start_s, each.end_s, Label.MISSING) for each in self.ignored.all())


class RecordingFile(models.Model):
    """An original, byte for byte. While it arrives, it is a list of chunks."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    recording = models.ForeignKey(Recording, models.CASCADE, related_name="files")
    position = models.PositiveIntegerField()
    name = models.CharField(max_length=255)
    size = models.PositiveBigIntegerField()
    # What the browser can tell of the file without reading it whole: finds an upload to resume.
    fingerprint = models.CharField(max_length=64, blank=True)
    received = models.PositiveBigIntegerField(default=0)
    # In order, each `[name in storage, CRC-32]`.
    chunks = models.JSONField(default=list, blank=True)
    # Both are empty until the whole file is stored and verified.
    file = models.FileField(max_length=200, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    # The room that it takes compressed. Null for one that is stored as it came.
    stored_size = models.PositiveBigIntegerField(null=True, blank=True)
    # When the home's retention rule removed it. `file` is then empty, and `sha256` stays.
    removed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return f"File {self.id}"


class StoredTimeline(models.Model):
    """A recording's results, as `analysis.timeline.storage` writes them. Read only to derive days."""

    recording = models.OneToOneField(Recording, models.CASCADE, primary_key=True, related_name="timeline")
    data = models.BinaryField()
    # What the analysis was told: see `days.teaching.Teaching`.
    told = models.JSONField(default=dict, blank=True)
    # The timeline without the sightings made during this recording. Null if `data` was told of none.
    untaught = models.BinaryField(null=True, blank=True)

    def __str__(self) -> str:
        return f"Timeline of {self.recording_id}"


class IgnoredStretch(models.Model):
    """Time that counts as missing. In seconds from the first sample, so it follows a corrected clock."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    recording = models.ForeignKey(Recording, models.CASCADE, related_name="ignored")
    start_s = models.FloatField()
    end_s = models.FloatField()
    reason = MessageField(blank=True)
    # The resident's other card of this time, which somebody preferred. The stretch goes when that card does.
    yields_to = models.ForeignKey(
        Recording, models.CASCADE, null=True, blank=True, related_name="preferred_in"
    )

    class Meta:
        ordering = ["start_s"]
        constraints = [
            models.CheckConstraint(name="stretch_runs_forward", condition=Q(end_s__gt=F("start_s")))
        ]

    def __str__(self) -> str:
        return f"Stretch {self.id}"

    def applies_to(self, card: Recording) -> bool:
        """To each card that may be its sensor's, or one that was not erased would bring the time back."""
        if self.yields_to_id:
            return self.recording.shares_samples_with(card)
        return self.recording.serial == card.serial or not (self.recording.serial and card.serial)

    @property
    def span(self) -> Span | None:
        if (first := self.recording.start) is None:
            return None
        return first + timedelta(seconds=self.start_s), first + timedelta(seconds=self.end_s)
