import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("patients", "0004_admission_and_consent_to_wear"),
        ("recordings", "0010_sightings"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Check",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("seen", "Seen"),
                            ("walk", "Counted walk"),
                            ("walk_4m", "4 m walk"),
                            ("chair_rises", "Five chair rises"),
                            ("up_and_go", "Timed Up and Go"),
                        ],
                        max_length=16,
                    ),
                ),
                ("at", models.DateTimeField()),
                (
                    "timing",
                    models.CharField(
                        choices=[
                            ("spot", "Recorded on the spot"),
                            ("typed", "Typed in later"),
                            ("date", "Time of day not known"),
                        ],
                        default="spot",
                        max_length=8,
                    ),
                ),
                (
                    "posture",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("bed", "In bed"),
                            ("chair", "In a chair"),
                            ("feet", "On their feet"),
                            ("not_worn", "Sensor off"),
                        ],
                        max_length=16,
                    ),
                ),
                ("duration_s", models.FloatField(blank=True, null=True)),
                ("steps", models.PositiveSmallIntegerField(blank=True, null=True)),
                ("distance_m", models.FloatField(blank=True, null=True)),
                (
                    "walking_aid",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("none", "None"),
                            ("stick", "Stick"),
                            ("crutches", "Crutches"),
                            ("frame", "Walking frame"),
                            ("rollator", "Rollator"),
                            ("wheelchair", "Wheelchair"),
                        ],
                        max_length=16,
                    ),
                ),
                ("simulated", models.BooleanField(default=False)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "author",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "patient",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="checks",
                        to="patients.patient",
                    ),
                ),
            ],
            options={
                "ordering": ["at"],
            },
        ),
        migrations.CreateModel(
            name="Comparison",
            fields=[
                (
                    "bedside",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="comparison",
                        serialize=False,
                        to="checks.check",
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("found", "Found"),
                            ("missed", "The sensor found nothing near this time"),
                            ("several", "More than one near this time"),
                            ("no_signal", "The card has no signal for this time"),
                        ],
                        max_length=16,
                    ),
                ),
                ("offset_s", models.FloatField(blank=True, null=True)),
                (
                    "posture",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("bed", "In bed"),
                            ("chair", "In a chair"),
                            ("feet", "On their feet"),
                            ("not_worn", "Sensor off"),
                        ],
                        max_length=16,
                    ),
                ),
                ("in_doubt", models.BooleanField(default=False)),
                ("duration_s", models.FloatField(blank=True, null=True)),
                ("steps", models.PositiveIntegerField(blank=True, null=True)),
                ("speed_mps", models.FloatField(blank=True, null=True)),
                ("rises", models.PositiveSmallIntegerField(blank=True, null=True)),
                (
                    "recording",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="recordings.recording",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="check",
            index=models.Index(fields=["patient", "at"], name="check_by_time"),
        ),
        migrations.AddConstraint(
            model_name="check",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("kind", "seen"), models.Q(("posture", ""), _negated=True)),
                    models.Q(
                        models.Q(("kind", "seen"), _negated=True),
                        ("duration_s__gt", 0),
                        ("duration_s__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="check_is_seen_or_timed",
            ),
        ),
    ]
