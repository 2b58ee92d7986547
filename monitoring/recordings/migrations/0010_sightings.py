import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("patients", "0004_admission_and_consent_to_wear"),
        ("recordings", "0009_expected_awaited_and_replaced_cards"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="StaleTeaching",
            fields=[
                (
                    "patient",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="stale_teaching",
                        serialize=False,
                        to="patients.patient",
                    ),
                ),
                ("due_at", models.DateTimeField()),
            ],
        ),
        migrations.AddField(
            model_name="storedtimeline",
            name="told",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="storedtimeline",
            name="untaught",
            field=models.BinaryField(blank=True, null=True),
        ),
        migrations.CreateModel(
            name="Sighting",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                (
                    "place",
                    models.CharField(
                        choices=[("bed", "In bed"), ("chair", "In a chair"), ("not_worn", "Sensor off")],
                        max_length=8,
                    ),
                ),
                ("check_id", models.UUIDField(blank=True, null=True, unique=True)),
                ("tilt_deg", models.FloatField(blank=True, null=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "patient",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sightings",
                        to="patients.patient",
                    ),
                ),
                (
                    "recording",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="sightings",
                        to="recordings.recording",
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("end__gt", models.F("start"))), name="sighting_runs_forward"
                    )
                ],
            },
        ),
    ]
