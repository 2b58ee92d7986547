"""What is asked of staff, what they see, and what is tried. Only interventions are for clinicians alone."""

from datetime import date

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from monitoring.accounts.access import Can
from monitoring.accounts.models import User
from monitoring.common.paths import path_to
from monitoring.patients.models import Patient
from monitoring.trends.models.clinical import Written
from monitoring.trends.models.flag import Flag


class InstructionQuerySet(models.QuerySet["Instruction"]):
    def waiting(self) -> "InstructionQuerySet":
        return self.filter(done_at=None, withdrawn_at=None)

    def unread(self) -> "InstructionQuerySet":
        """Done, with a reply that no geriatrician has marked as read."""
        return self.filter(done_at__isnull=False, read_at=None)


class Instruction(Written):
    """A geriatrician's request to the care staff. The whole team reads it and its reply."""

    TITLE = _("Instruction")
    WRITTEN = {
        "text": _("What to do"),
        "due": _("Due by"),
        "done_by": _("Done by"),
        "reply": _("Reply"),
        "read_at": _("Reply read"),
        "withdrawn_at": _("Withdrawn"),
    }

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="instructions")
    flag = models.ForeignKey(Flag, models.SET_NULL, null=True, blank=True, related_name="instructions")
    text = models.TextField(_("what to do"), max_length=500)
    due = models.DateField(_("due by"))

    done_at = models.DateTimeField(null=True, blank=True)
    done_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    reply = models.TextField(_("reply"), max_length=1000, blank=True)
    read_at = models.DateTimeField(null=True, blank=True)
    withdrawn_at = models.DateTimeField(null=True, blank=True)

    objects = InstructionQuerySet.as_manager()

    class Meta:
        ordering = ["due", "created_at", "id"]
        constraints = [
            models.CheckConstraint(
                name="instruction_done_or_withdrawn", condition=Q(done_at=None) | Q(withdrawn_at=None)
            )
        ]

    def __str__(self) -> str:
        return f"Instruction {self.id}"

    @property
    def waiting(self) -> bool:
        return self.done_at is None and self.withdrawn_at is None

    @property
    def unread(self) -> bool:
        return self.done_at is not None and self.read_at is None

    def is_overdue(self, today: date) -> bool:
        return self.waiting and self.due < today


class Observation(Written):
    """What someone on the team saw. Unlike a `Note`, the whole team reads it."""

    TITLE = _("Observation")
    WRITTEN = {"date": _("Day"), "text": _("What was noticed")}

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="observations")
    date = models.DateField(_("day"))
    text = models.TextField(_("what you noticed"), max_length=1000)

    class Meta:
        ordering = ["-date", "-created_at"]

    def __str__(self) -> str:
        return f"Observation {self.id}"


class Intervention(Written):
    """A treatment begun or stopped, whose weeks before are compared with its weeks after."""

    TITLE, READ_WITH = _("Intervention"), Can.CLINICAL
    WRITTEN = {
        "name": _("What was started or stopped"),
        "start": _("Start date"),
        "measure": _("Figure that it should change"),
    }

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="interventions")
    name = models.CharField(_("what was started or stopped"), max_length=120)
    start = models.DateField(_("start date"))
    # One of `analysis.trends.measures.MEASURES`, chosen beforehand so as not to pick a chance change.
    measure = models.CharField(_("figure that it should change"), max_length=32)

    class Meta:
        ordering = ["-start", "-created_at"]

    def __str__(self) -> str:
        return f"Intervention {self.id}"

    def get_absolute_url(self) -> str:
        return path_to("trends:intervention", self.id)
