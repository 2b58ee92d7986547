"""Residents, their units and stays away; sensors, and who wore which when."""

import re
import uuid
from datetime import date, datetime

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from monitoring.accounts.models import Home, User
from monitoring.common.paths import path_to
from monitoring.history.models import Versioned


class WalkingAid(models.TextChoices):
    NONE = "none", pgettext_lazy("walking aid", "None")
    STICK = "stick", _("Stick")
    CRUTCHES = "crutches", _("Crutches")
    FRAME = "frame", _("Walking frame")
    ROLLATOR = "rollator", _("Rollator")
    WHEELCHAIR = "wheelchair", _("Wheelchair")
    BED = "bed", _("Stays in bed")


class Placement(models.TextChoices):
    CHEST = "chest", _("Chest")
    WAIST = "waist", _("Waist")
    LOWER_BACK = "lower_back", _("Lower back")
    HIP = "hip", _("Hip")
    THIGH = "thigh", _("Thigh")


class WearConsent(models.TextChoices):
    RESIDENT = "resident", _("The resident agreed")
    PROXY = "proxy", _("Their proxy agreed")
    REFUSED = "refused", _("Refused or withdrawn")


class Unit(Versioned):
    """A floor, wing or house of a home, with its own staff."""

    TITLE = _("Unit")
    WRITTEN = {
        "name": _("Name"),
        "contact_name": _("Whom relatives should ask for"),
        "contact_phone": _("Phone number"),
    }

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    home = models.ForeignKey(Home, models.CASCADE, related_name="units")
    name = models.CharField(_("name"), max_length=60)
    # Whom relatives call. Without a number, they are given the home's.
    contact_name = models.CharField(_("whom relatives should ask for"), max_length=120, blank=True)
    contact_phone = models.CharField(_("phone number"), max_length=40, blank=True)
    # The people whose lists show this unit alone.
    chosen_by = models.ManyToManyField(User, related_name="chosen_units", editable=False)

    class Meta:
        constraints = [models.UniqueConstraint("home", Lower("name"), name="unit_name_used_once")]

    def __str__(self) -> str:
        return self.name


class Patient(Versioned):
    TITLE = _("Details")
    WRITTEN = {
        "name": _("Name"),
        "code": _("Code"),
        "unit": _("Unit"),
        "room": _("Room"),
        "birth_year": _("Year of birth"),
        "height_cm": _("Height (cm)"),
        "walking_aid": _("Walking aid"),
        "admitted_on": _("Admitted on"),
        "archived": _("Archived"),
        "wear_consent": _("Consent to wear a sensor"),
        "wear_consent_proxy": _("Name of the proxy"),
        "wear_consent_on": _("Day of the decision"),
    }

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    home = models.ForeignKey(Home, models.CASCADE, related_name="patients")
    code = models.CharField(_("code"), max_length=40)
    name = models.CharField(_("name"), max_length=120)
    birth_year = models.PositiveSmallIntegerField(
        _("year of birth"), null=True, blank=True, validators=[MinValueValidator(1900)]
    )
    unit = models.ForeignKey(
        Unit, models.SET_NULL, null=True, blank=True, related_name="patients", verbose_name=_("unit")
    )
    room = models.CharField(_("room"), max_length=40, blank=True)
    height_cm = models.PositiveSmallIntegerField(
        _("height (cm)"), null=True, blank=True, validators=[MinValueValidator(100), MaxValueValidator(230)]
    )
    walking_aid = models.CharField(_("walking aid"), max_length=16, choices=WalkingAid, blank=True)
    # The day they came to live in the home, if somebody gave it. `created_at` is when they were entered.
    admitted_on = models.DateField(_("admitted on"), null=True, blank=True)
    # Empty until a decision is recorded. Consent to share the summary is `family.Consent`.
    wear_consent = models.CharField(max_length=16, choices=WearConsent, blank=True)
    wear_consent_proxy = models.CharField(max_length=120, blank=True)
    wear_consent_on = models.DateField(null=True, blank=True)
    wear_consent_recorded_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+"
    )
    archived = models.BooleanField(default=False)
    archived_at = models.DateTimeField(null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint("home", Lower("code"), name="patient_code_used_once")]

    def __str__(self) -> str:
        return self.name or self.code

    def get_absolute_url(self) -> str:
        return path_to("trends:patient", self.id)

    def current_stay(self) -> "Away | None":
        return self.stays_away.ongoing().first()

    @property
    def height_m(self) -> float | None:
        return self.height_cm / 100 if self.height_cm else None


class Move(models.Model):
    """Until the day before `day`, the resident lived in `from_unit`, and their falls count there."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="moves")
    from_unit = models.ForeignKey(Unit, models.SET_NULL, null=True, related_name="+")
    day = models.DateField()

    class Meta:
        ordering = ["day"]
        constraints = [models.UniqueConstraint(name="one_move_a_day", fields=["patient", "day"])]

    def __str__(self) -> str:
        return f"Move {self.id}"


class AwayQuerySet(models.QuerySet["Away"]):
    def ongoing(self) -> "AwayQuerySet":
        return self.filter(end=None)

    def overlapping(self, first: date, last: date) -> "AwayQuerySet":
        return self.filter(Q(end=None) | Q(end__gte=first), start__lte=last)


class Away(Versioned):
    """A stay outside the home, from the day of leaving to the day of return, which may not be known yet."""

    class Reason(models.TextChoices):
        HOSPITAL = "hospital", _("In hospital")
        OTHER = "other", _("Away from the home")

    TITLE = _("Stay away")
    WRITTEN = {"reason": _("Where"), "start": _("Left on"), "end": _("Came back on")}

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="stays_away")
    reason = models.CharField(_("where"), max_length=16, choices=Reason, default=Reason.HOSPITAL)
    start = models.DateField(_("left on"))
    end = models.DateField(_("came back on"), null=True, blank=True)
    recorded_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    # A geriatrician was offered a new reference period after this stay, and kept the old one.
    reference_kept = models.BooleanField(default=False)

    objects = AwayQuerySet.as_manager()

    class Meta:
        ordering = ["-start", "-created_at"]
        constraints = [
            models.UniqueConstraint(name="away_once_at_a_time", fields=["patient"], condition=Q(end=None)),
            models.CheckConstraint(
                name="away_runs_forward",
                condition=Q(end=None) | Q(end__gte=F("start")),
                violation_error_message=_("They cannot come back before they left."),
            ),
        ]

    def __str__(self) -> str:
        return f"Stay away {self.id}"

    def signature(self) -> tuple[uuid.UUID | None, datetime]:
        return self.recorded_by_id, self.created_at

    def covers(self, day: date) -> bool:
        """The days of leaving and of return are covered too: neither is an ordinary day."""
        return self.start <= day <= (self.end or date.max)


def sensor_key(serial: str) -> str:
    """A label and a file may differ in letter case and in leading zeros."""
    return (serial.lstrip("0") or "0").lower()[:64]


class DeviceQuerySet(models.QuerySet["Device"]):
    def with_serial(self, serial: str) -> "DeviceQuerySet":
        """Those with the same `sensor_key`."""
        return self.filter(serial__iregex=f"^0*{re.escape(serial.lstrip('0'))}$")


class Device(Versioned):
    TITLE = _("Sensor")
    WRITTEN = {
        "serial": _("Serial number"),
        "label": _("Label"),
        "unit": _("Unit of acceleration"),
        "counts_per_g": _("Counts per g"),
        "rate_hz": _("Samples a second"),
        "date_order": _("Order of dates"),
    }

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    home = models.ForeignKey(Home, models.CASCADE, related_name="devices")
    serial = models.CharField(_("serial number"), max_length=64)
    label = models.CharField(_("label"), max_length=80, blank=True)

    # What the device's files do not say, remembered from the first time that somebody was asked.
    unit = models.CharField(
        _("unit"),
        max_length=8,
        blank=True,
        choices=[("g", "g"), ("mg", "mg"), ("m/s2", "m/s²"), ("counts", _("Raw counts"))],
    )
    counts_per_g = models.FloatField(
        _("counts per g"), null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(10**7)]
    )
    rate_hz = models.FloatField(
        _("samples a second"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(5000)],
    )
    date_order = models.CharField(
        _("order of dates"),
        max_length=3,
        blank=True,
        choices=[("dmy", _("Day first")), ("mdy", _("Month first"))],
    )

    objects = DeviceQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint("home", Lower("serial"), name="device_serial_used_once")]

    def __str__(self) -> str:
        return self.serial


class AssignmentQuerySet(models.QuerySet["DeviceAssignment"]):
    def at(self, moment: datetime) -> "AssignmentQuerySet":
        return self.filter(Q(end=None) | Q(end__gt=moment), start__lte=moment)


class DeviceAssignment(Versioned):
    """A resident has a sensor from `start` until just before `end`, or still has it."""

    TITLE = _("Sensor given out")
    WRITTEN = {"device": _("Sensor"), "placement": _("Worn on"), "start": _("From"), "end": _("Until")}

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    device = models.ForeignKey(Device, models.CASCADE, related_name="assignments")
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="assignments")
    placement = models.CharField(_("worn on"), max_length=16, choices=Placement)
    start = models.DateTimeField(_("from"), default=timezone.now)
    end = models.DateTimeField(_("until"), null=True, blank=True)

    objects = AssignmentQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="device_has_one_wearer", fields=["device"], condition=Q(end=None)),
            models.CheckConstraint(name="assignment_runs_forward", condition=Q(end__gt=F("start"))),
        ]

    def __str__(self) -> str:
        return f"Assignment {self.id}"
