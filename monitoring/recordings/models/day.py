"""The figures that people see. Derived from timelines, and never edited."""

import uuid
from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils import timezone

from analysis.days.bouts import Walk, walking_bouts
from analysis.events import TRANSITIONS, Events
from monitoring.patients.models import Patient, Placement
from monitoring.recordings.models.packing import unpack, unpack_walks

LONG_DOUBT_S = 3 * 3600
"""Days with this much time in doubt lead To do to ask for a check at the bedside."""


def _count() -> "models.PositiveIntegerField[int | None, int | None]":
    return models.PositiveIntegerField(null=True, blank=True)


class Day(models.Model):
    """The measures are those of `analysis.days.DayMeasures`. Null is "not known", never zero."""

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="days", db_index=False)
    date = models.DateField()
    valid = models.BooleanField(default=False)
    # The oldest version among the recordings that reach into the day.
    analysis_version = models.PositiveSmallIntegerField(default=1)

    wear_s = models.PositiveIntegerField()
    daytime_wear_s = _count()
    not_worn_s = models.PositiveIntegerField(default=0)
    thigh_s = models.PositiveIntegerField(default=0)
    uncertain_s = models.PositiveIntegerField(default=0)
    # Time in which staff overruled an answer that the analysis was sure of. It raises no flag.
    overruled_s = models.PositiveIntegerField(default=0)
    walk_s = _count()
    steps = _count()
    # Possible and confirmed falls, those added by hand included; not dismissed ones.
    falls = _count()
    transitions = _count()
    sit_to_stand = _count()
    sit_s = _count()
    stand_s = _count()
    lie_s = _count()
    bouts_under_10_s = _count()
    bouts_10_to_30_s = _count()
    bouts_30_to_60_s = _count()
    bouts_over_60_s = _count()
    longest_bout_s = _count()
    cadence_spm = models.FloatField(null=True, blank=True)
    speed_mps = models.FloatField(null=True, blank=True)
    step_regularity = models.FloatField(null=True, blank=True)
    rise_s = models.FloatField(null=True, blank=True)
    longest_sedentary_s = _count()
    daytime_lie_s = _count()
    night_exits = _count()
    daytime_sit_to_stand = _count()
    out_of_bed_s = _count()
    transfers = _count()
    moving_s = _count()
    met_min = _count()
    stairs_s = _count()
    floor_s = _count()
    daytime_uncertain_s = _count()

    # The placement of the recording that most of the day comes from; empty where not known.
    placement = models.CharField(max_length=16, choices=Placement, blank=True)
    # Its serial number, or else the kind of file.
    sensor = models.CharField(max_length=80, blank=True)

    length_s = models.PositiveIntegerField(default=86_400)
    # By detector name, the fields of `analysis.days.DetectorDay`.
    detectors = models.JSONField(default=dict, blank=True)
    # A few kilobytes: defer it where only the figures are wanted.
    packed_events = models.BinaryField(default=b"")
    packed_marks = models.BinaryField(default=b"")
    packed_walks = models.BinaryField(default=b"")

    class Meta:
        ordering = ["date"]
        constraints = [models.UniqueConstraint(name="one_row_a_day", fields=["patient", "date"])]
        # Valid days are found without reading their wide rows.
        indexes = [
            models.Index(name="day_by_validity", fields=["patient", "date", "valid"]),
            models.Index(
                name="day_in_long_doubt",
                fields=["patient", "date", "uncertain_s"],
                condition=models.Q(uncertain_s__gte=LONG_DOUBT_S),
            ),
        ]

    def __str__(self) -> str:
        return f"Day {self.date}"

    def get_absolute_url(self) -> str:
        return reverse("trends:day", args=[self.patient_id, self.date.isoformat()])

    @cached_property
    def _events(self) -> Events:
        return unpack(bytes(self.packed_events))

    @property
    def states(self) -> Events:
        """In seconds from the day's midnight, covering all of it, missing time included."""
        return self._events[~self._events.has(TRANSITIONS)]

    @property
    def transition_events(self) -> Events:
        return self._events.only(*TRANSITIONS)

    @property
    def walks(self) -> list[Walk]:
        """In seconds from the day's midnight. A day that 0.2.0 derived has only their times."""
        if self.packed_walks:
            return unpack_walks(bytes(self.packed_walks))
        return [Walk(start, end, None) for start, end, _label in walking_bouts(self.states)]

    @cached_property
    def marks(self) -> Events:
        """Time in doubt, labelled with its reason, and time on the floor."""
        return unpack(bytes(self.packed_marks))


class Night(models.Model):
    """The measures are those of `analysis.days.NightMeasures`. Null is "not known", never zero."""

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="nights", db_index=False)
    # The date of the noon at which the night begins.
    date = models.DateField()
    to_bed = models.DateTimeField(null=True, blank=True)
    got_up = models.DateTimeField(null=True, blank=True)
    in_bed_s = models.PositiveIntegerField()
    exits = _count()
    turns = _count()
    longest_unturned_s = _count()
    complete = models.BooleanField(default=False)
    night_uncertain_s = models.PositiveIntegerField(default=0)
    # Each exit as `[left, back]`, in seconds from the noon.
    trips_s = models.JSONField(default=list, blank=True)
    # The oldest version among the recordings that reach into the night.
    analysis_version = models.PositiveSmallIntegerField()

    class Meta:
        ordering = ["date"]
        constraints = [models.UniqueConstraint(name="one_row_a_night", fields=["patient", "date"])]

    def __str__(self) -> str:
        return f"Night {self.date}"


class StaleDays(models.Model):
    """All of a resident's days must be derived again: their height or the home's rules changed."""

    patient = models.OneToOneField(Patient, models.CASCADE, primary_key=True, related_name="stale_days")
    # Renewed by each change, so that one made during the work is not forgotten.
    change = models.UUIDField(default=uuid.uuid4)
    due_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Stale days of {self.patient_id}"
