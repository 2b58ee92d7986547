"""People, the homes they work in, and their roles there."""

import uuid
from datetime import date
from typing import Any, ClassVar
from zoneinfo import ZoneInfo

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from monitoring.common import languages
from monitoring.history.models import Versioned


def normal_email(address: str) -> str:
    """One spelling for each address, so that letter case never makes a second account."""
    return address.strip().lower()


class UserManager(BaseUserManager["User"]):
    def create_user(self, email: str, password: str | None = None, *, name: str = "") -> "User":
        user = self.model(email=email, name=name)
        user.set_password(password)
        user.save()
        return user

    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email=normal_email(username or ""))


class User(AbstractBaseUser):
    """An account. It can do nothing until a membership or a family access is given to it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    email = models.EmailField(_("e-mail address"), unique=True)
    name = models.CharField(_("name"), max_length=120)
    # Blank while the person follows their home's language.
    language = models.CharField(max_length=16, blank=True, db_default="")
    is_active = models.BooleanField(default=True)
    reset_mailed_at = models.DateTimeField(null=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "email"
    EMAIL_FIELD = "email"
    REQUIRED_FIELDS = ["name"]

    def __str__(self) -> str:
        return self.name or self.email

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.email = normal_email(self.email)
        super().save(*args, **kwargs)

    def language_in(self, home: "Home | None" = None) -> str:
        """The person's own choice, else the language of this home, or of one that they work in or visit."""
        if self.language == languages.offered(self.language):
            return self.language
        if home:
            return languages.offered(home.language)
        worked_in = self.memberships.order_by("home__name").values_list("home__language", flat=True)
        visited = self.family_accesses.values_list("patient__home__language", flat=True)
        return languages.offered(worked_in.first() or visited.first() or "")


class Home(Versioned):
    TITLE = _("Settings")
    WRITTEN = {
        "name": _("Name of the home"),
        "time_zone": _("Time zone"),
        "language": _("Language"),
        "valid_hours": _("Hours worn for a valid day"),
        "valid_from_hour": _("Counted from"),
        "valid_until_hour": _("Counted until"),
        "card_interval_days": _("Days between cards"),
        "idle_minutes": _("Idle minutes before signing out"),
        "contact_name": _("Whom relatives should ask for"),
        "contact_phone": _("Phone number"),
        "require_totp": _("Require two-step sign-in"),
        "keep_originals_months": _("Months to keep sensor files"),
        "keep_records_years": _("Years to keep a former resident's record"),
        "review_months": _("Months between periodic reviews"),
        "uses_barthel": _("Reviews include the Barthel index"),
        "uses_gir": _("Reviews include the GIR"),
    }

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    name = models.CharField(_("name of the home"), max_length=120)
    time_zone = models.CharField(_("time zone"), max_length=64, default="UTC")
    language = models.CharField(
        _("language"), max_length=16, choices=languages.choices, default="en-gb", db_default="en-gb"
    )
    valid_hours = models.PositiveSmallIntegerField(
        _("hours worn for a valid day"), default=10, validators=[MinValueValidator(1), MaxValueValidator(24)]
    )
    valid_from_hour = models.PositiveSmallIntegerField(
        _("counted from"), default=7, validators=[MaxValueValidator(23)]
    )
    valid_until_hour = models.PositiveSmallIntegerField(
        _("counted until"), default=22, validators=[MinValueValidator(1), MaxValueValidator(24)]
    )
    card_interval_days = models.PositiveSmallIntegerField(
        _("days between cards"), default=7, validators=[MinValueValidator(1), MaxValueValidator(60)]
    )
    idle_minutes = models.PositiveSmallIntegerField(
        _("idle minutes before signing out"),
        default=30,
        validators=[MinValueValidator(5), MaxValueValidator(720)],
    )
    # Whom relatives call, where a resident's unit has no number of its own.
    contact_name = models.CharField(_("whom relatives should ask for"), max_length=120, blank=True)
    contact_phone = models.CharField(_("phone number"), max_length=40, blank=True)
    require_totp = models.BooleanField(_("require two-step sign-in"), default=False)
    keep_originals_months = models.PositiveSmallIntegerField(
        _("months to keep sensor files"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(1200)],
    )
    keep_records_years = models.PositiveSmallIntegerField(
        _("years to keep the record of a resident who has left"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(100)],
    )
    review_months = models.PositiveSmallIntegerField(
        _("months between periodic reviews"),
        default=6,
        validators=[MinValueValidator(1), MaxValueValidator(24)],
    )
    uses_barthel = models.BooleanField(_("reviews include the Barthel index"), default=False)
    uses_gir = models.BooleanField(_("reviews include the GIR"), default=False)
    simulated = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="home_valid_day_is_possible",
                condition=Q(valid_until_hour__gte=F("valid_from_hour") + F("valid_hours")),
                violation_error_message=_("The hours worn do not fit between these two times."),
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)

    def lock(self) -> None:
        """Until the transaction ends, others who lock this home wait. SQLite has one writer in any case."""
        Home.objects.select_for_update(no_key=True).get(id=self.id)


def language_of_address(email: str, home: Home) -> str:
    """For an invitation to this home: the address may have an account already."""
    return (User.objects.filter(email=email).first() or User()).language_in(home)


class AccessReview(models.Model):
    """The home was restored from a backup. While this row stands, its relatives can read nothing."""

    home = models.OneToOneField(Home, models.CASCADE, primary_key=True, related_name="access_review")
    # What was revoked or erased after this moment is back.
    known_until = models.DateTimeField()

    def __str__(self) -> str:
        return f"Access review of {self.home_id}"


class Role(models.TextChoices):
    GERIATRICIAN = "geriatrician", _("Geriatrician")
    STAFF = "staff", _("Care staff")
    MANAGER = "manager", _("Manager")


class Membership(models.Model):
    """One role of one person in one home. In a small home a person may hold several."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    home = models.ForeignKey(Home, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=16, choices=Role)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(name="role_held_once", fields=["user", "home", "role"])]

    def __str__(self) -> str:
        return f"{self.role} {self.user_id}"


class Link(models.Model):
    """A secret address that works once and expires. Only a hash of the secret is stored."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    token_sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()

    class Meta:
        abstract = True

    @property
    def expired(self) -> bool:
        return self.expires_at <= timezone.now()


class SetupLink(Link):
    """Lets its holder create a home and become its manager."""

    def __str__(self) -> str:
        return f"Setup link {self.id}"


class EmailChange(Link):
    """Shows that an account's holder reads the mail of a new address."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    email = models.EmailField()

    def __str__(self) -> str:
        return f"E-mail change {self.id}"


class Invitation(Link):
    """Lets its holder join a home's team."""

    home = models.ForeignKey(Home, models.CASCADE, related_name="invitations")
    email = models.EmailField(_("e-mail address"))
    roles = models.JSONField(default=list)
    invited_by = models.ForeignKey(User, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"Invitation {self.id}"

    @property
    def role_labels(self) -> list[str]:
        return [str(Role(role).label) for role in self.roles]
