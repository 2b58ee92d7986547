from django.db import models

from monitoring.patients.models import DeviceAssignment
from monitoring.recordings.models.recording import Recording


class AwaitedCard(models.Model):
    """The last card of a sensor that was taken back. It is awaited while it has no `recording`."""

    assignment = models.OneToOneField(
        DeviceAssignment, models.CASCADE, primary_key=True, related_name="last_card"
    )
    recording = models.ForeignKey(Recording, models.SET_NULL, null=True, blank=True, related_name="+")

    def __str__(self) -> str:
        return f"Last card of {self.assignment_id}"
