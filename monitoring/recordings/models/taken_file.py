from django.db import models

from monitoring.accounts.models import Home


class TakenFile(models.Model):
    """A hash of a watched folder's file, which is not taken again even once its recording is deleted."""

    home = models.ForeignKey(Home, models.CASCADE, related_name="+")
    fingerprint = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(name="file_taken_once", fields=["home", "fingerprint"])]

    def __str__(self) -> str:
        return f"Taken file {self.pk}"
