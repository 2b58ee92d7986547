"""A geriatrician's word that the sensor gets some figures of one resident wrong."""

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.measures import MEASURES
from monitoring.accounts.access import Can
from monitoring.patients.models import Patient
from monitoring.trends.models.clinical import Written


class Distrust(Written):
    """From `start` on, its figures leave the index, the flags and the family's page, and are marked."""

    TITLE, READ_WITH = _("Figures not to trust"), Can.CLINICAL
    WRITTEN = {"names": _("Figures"), "start": _("From"), "reason": _("Reason")}

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="distrusts")
    # Keys of the table of measures.
    measures = models.JSONField(default=list)
    start = models.DateField(_("from"))
    reason = models.CharField(_("reason"), max_length=300)

    class Meta:
        ordering = ["start", "created_at"]

    def __str__(self) -> str:
        return f"Distrust {self.id}"

    @property
    def names(self) -> str:
        """Untranslated, so that a version does not depend on its reader's language."""
        return ", ".join(MEASURES[key].name for key in self.measures)

    @property
    def titles(self) -> list[str]:
        return [gettext(MEASURES[key].name) for key in self.measures]

    @property
    def keys(self) -> set[str]:
        """Its measures, and the sums that any of them is part of."""
        chosen = set(self.measures)
        return chosen | {key for key, measure in MEASURES.items() if chosen & set(measure.sum_of)}
