"""A geriatrician's word that the sensor gets some figures of one resident wrong."""

from django.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from analysis.measures import MEASURES
from monitoring.accounts.access import Can
from monitoring.audit.phrases import FIELD
from monitoring.patients.models import Patient
from monitoring.trends.models.clinical import Written
from monitoring.trends.phrases import FIGURES


class Distrust(Written):
    """From `start` on, its figures leave the index, the flags and the family's page, and are marked."""

    TITLE, READ_WITH = _("Figures not to trust"), Can.CLINICAL
    WRITTEN = {"names": _("Figures"), "start": pgettext_lazy("a first day", "From"), "reason": _("Reason")}

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="distrusts")
    # Keys of the table of measures.
    measures = models.JSONField(default=list)
    start = models.DateField(pgettext_lazy("a first day", "from"))
    reason = models.CharField(_("reason"), max_length=300)

    class Meta:
        ordering = ["start", "created_at"]

    def __str__(self) -> str:
        return f"Distrust {self.id}"

    @property
    def names(self) -> str:
        """A message, so that a version is the same for every reader and is worded for each."""
        return FIGURES(names=[FIELD(label=MEASURES[key].name) for key in self.measures])

    @property
    def titles(self) -> list[str]:
        return [gettext(MEASURES[key].name) for key in self.measures]

    @property
    def keys(self) -> set[str]:
        """Its measures, and the sums that any of them is part of."""
        chosen = set(self.measures)
        return chosen | {key for key, measure in MEASURES.items() if chosen & set(measure.sum_of)}
