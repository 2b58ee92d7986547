from datetime import datetime

from django.conf import settings
from django.db import models
from django.utils import timezone

from monitoring.accounts.models import Home, User
from monitoring.common.columns import MessageField, MessagesField


class Heartbeat(models.Model):
    """A single row: when a job last got from the scheduler, through the queue, to a worker."""

    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Heartbeat at {self.at}"

    @classmethod
    def record(cls) -> None:
        cls.objects.update_or_create(id=1, defaults={"at": timezone.now()})

    @classmethod
    def last(cls) -> datetime | None:
        return cls.objects.values_list("at", flat=True).first()


class BackupQuerySet(models.QuerySet["Backup"]):
    def good(self) -> "BackupQuerySet":
        """Finished and read back, oldest first."""
        return self.filter(error="").exclude(finished_at=None).order_by("started_at")


class Backup(models.Model):
    """One try at a backup."""

    # Of its folder in `AUTONOMY_BACKUP_DIR`, if it is scheduled.
    name = models.CharField(max_length=64, blank=True)
    scheduled = models.BooleanField()
    encrypted = models.BooleanField()
    started_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    error = MessageField(blank=True)
    # Originals that storage no longer held whole.
    faults = models.PositiveIntegerField(default=0)
    # Why older backups could not be deleted after this one.
    rotation_error = MessageField(blank=True, db_default="")

    objects = BackupQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Backup of {self.started_at}"


class Scrub(models.Model):
    """A single row: how far the nightly check of the originals has got, and what it found."""

    # The last night whose share has been read, and when that ended.
    night = models.DateField(null=True)
    checked_at = models.DateTimeField(default=timezone.now)
    tried_at = models.DateTimeField(null=True)
    error = MessageField(blank=True)
    # The paths in storage of those that are still missing or damaged.
    lost = models.JSONField(default=list)
    # How many have been put back since that night began.
    mended = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"Scrub of {self.night}"


class Watcher(models.Model):
    """What the process that watches a folder last reported."""

    folder = models.TextField(unique=True)
    home = models.ForeignKey(Home, models.SET_NULL, null=True, related_name="+")
    # By `ingest --watch` rather than `serve`.
    by_hand = models.BooleanField(default=False)
    # Null once it has been stopped on purpose.
    seen_at = models.DateTimeField(null=True)
    # Where the folder's disk or share was mounted when it was last known to be there.
    mount_point = models.TextField(blank=True)
    # Why no card at all can be taken.
    error = MessageField(blank=True)
    # A sentence for each card that cannot be taken.
    held_up = MessagesField(default=list)

    def __str__(self) -> str:
        return f"Watcher {self.id}"

    @classmethod
    def note_start(cls, error: str = "") -> None:
        """For the folder of the settings. A watcher that is starting is not reported as down."""
        values = {"by_hand": False, "seen_at": timezone.now(), "error": error}
        cls.objects.update_or_create(folder=str(settings.WATCH_DIR), defaults=values)


class Alert(models.Model):
    """A manager has been e-mailed about a problem that has not passed yet."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    topic = models.CharField(max_length=100)
    severity = models.PositiveIntegerField(default=0)
    mailed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(name="alerted_once", fields=["user", "topic"])]

    def __str__(self) -> str:
        return f"Alert {self.id}"
