"""What the lists need to know about a resident's days, worked out when the days change."""

from datetime import date
from functools import cached_property

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from analysis.trends import BaselineSpan, SetupChange, Usual
from monitoring.patients.models import Patient

RECENT_DAYS = 14
SPARKLINE_DAYS = 56


class Summary(models.Model):
    """Derived, and never edited. A resident has none before their first day."""

    patient = models.OneToOneField(Patient, models.CASCADE, primary_key=True, related_name="summary")
    # Of any stored day, worn or not.
    first_day = models.DateField(null=True, blank=True)
    # A bit for each day from `first_day`, lowest first: its `Day.valid`, wherever it was spent.
    valid_days = models.BinaryField(default=b"")
    last_day = models.DateField(null=True, blank=True)
    last_valid_day = models.DateField(null=True, blank=True)
    baseline_days = models.PositiveSmallIntegerField(default=0)
    # Of the two weeks to `last_day`: the days spent in the home since the first, and the valid ones.
    recent_days = models.PositiveSmallIntegerField(default=0)
    recent_valid_days = models.PositiveSmallIntegerField(default=0)
    # In the week to `last_valid_day`.
    index = models.FloatField(null=True, blank=True)
    # The measures that it is made of: for a resident who does not walk, others than for one who does.
    index_parts = models.JSONField(default=list, blank=True)
    # The index on each day of the eight weeks to `last_valid_day`.
    sparkline = models.JSONField(default=list, blank=True)
    # By measure, the fields of each `analysis.trends.BaselineSpan`.
    baselines = models.JSONField(default=dict, blank=True, encoder=DjangoJSONEncoder)
    # The fields of each `analysis.trends.SetupChange`.
    setup_changes = models.JSONField(default=list, blank=True, encoder=DjangoJSONEncoder)

    def __str__(self) -> str:
        return f"Summary of {self.patient_id}"

    @cached_property
    def spans(self) -> dict[str, list[BaselineSpan]]:
        return {
            name: [
                BaselineSpan(
                    start=date.fromisoformat(span["start"]),
                    end=date.fromisoformat(span["end"]),
                    usual=Usual(**span["usual"]),
                    reference_start=date.fromisoformat(span.get("reference_start", span["start"])),
                    reference_end=date.fromisoformat(span["reference_end"]),
                    reference_days=span["reference_days"],
                    measurable=span["measurable"],
                    reference_mask=span.get("reference_mask", ""),
                )
                for span in spans
            ]
            for name, spans in self.baselines.items()
        }

    @property
    def changes(self) -> list[SetupChange]:
        return [
            SetupChange(**each | {"date": date.fromisoformat(each["date"])}) for each in self.setup_changes
        ]

    @property
    def new_sensors(self) -> list[date]:
        """For `History.with_fresh_starts`."""
        return [change.date for change in self.changes if change.what == "sensor"]

    def span_on(self, measure: str, day: date) -> BaselineSpan | None:
        return next((span for span in self.spans.get(measure, ()) if span.start <= day < span.end), None)
