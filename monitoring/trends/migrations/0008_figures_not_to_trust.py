import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("patients", "0005_stays_in_bed"),
        ("trends", "0007_periodic_reviews"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="flag",
            name="outcome",
            field=models.CharField(
                choices=[
                    ("ongoing", "Ongoing"),
                    ("recovered", "Recovered"),
                    ("rebased", "Closed by a new reference period"),
                    ("remeasured", "Closed by a change of setup"),
                    ("distrusted", "Closed, as its figures are not trusted"),
                    ("withdrawn", "No longer found"),
                ],
                db_index=True,
                default="ongoing",
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="flag",
            name="reason",
            field=models.CharField(
                blank=True,
                choices=[
                    ("days", "A later card or a correction changed its days, and they no longer show it."),
                    (
                        "left_out",
                        "A note or a stay away changed which days count, and they no longer show it.",
                    ),
                    (
                        "falls",
                        "A fall was dismissed, moved or no longer found, so there are not two within 30 days.",
                    ),
                    (
                        "distrust",
                        "A geriatrician changed which figures are trusted, and these do not show it.",
                    ),
                    ("merged", "Its days are now part of another flag."),
                    (
                        "reference",
                        "The reference period changed, so its days are no longer compared with the same usual.",
                    ),
                    ("analysis", "Its days were analysed again by a new version, which does not find it."),
                    (
                        "unchecked",
                        "Its usual days could not be analysed again by the new version, so it stands as it was found.",
                    ),
                ],
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="flagevent",
            name="reason",
            field=models.CharField(
                blank=True,
                choices=[
                    ("days", "A later card or a correction changed its days, and they no longer show it."),
                    (
                        "left_out",
                        "A note or a stay away changed which days count, and they no longer show it.",
                    ),
                    (
                        "falls",
                        "A fall was dismissed, moved or no longer found, so there are not two within 30 days.",
                    ),
                    (
                        "distrust",
                        "A geriatrician changed which figures are trusted, and these do not show it.",
                    ),
                    ("merged", "Its days are now part of another flag."),
                    (
                        "reference",
                        "The reference period changed, so its days are no longer compared with the same usual.",
                    ),
                    ("analysis", "Its days were analysed again by a new version, which does not find it."),
                    (
                        "unchecked",
                        "Its usual days could not be analysed again by the new version, so it stands as it was found.",
                    ),
                ],
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="flagevent",
            name="what",
            field=models.CharField(
                choices=[
                    ("raised", "Raised"),
                    ("acknowledged", "Acknowledged"),
                    ("dismissed", "Dismissed"),
                    ("reopened", "Reopened"),
                    ("shared", "Shared with the family"),
                    ("unshared", "No longer shared with the family"),
                    ("news", "New evidence"),
                    ("ongoing", "Found to be going on, after the days changed"),
                    ("recovered", "Recovered"),
                    ("rebased", "Closed by a new reference period"),
                    ("remeasured", "Closed by a change of setup"),
                    ("distrusted", "Closed, as its figures are not trusted"),
                    ("withdrawn", "No longer found"),
                ],
                max_length=16,
            ),
        ),
        migrations.CreateModel(
            name="Distrust",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("measures", models.JSONField(default=list)),
                ("start", models.DateField(verbose_name="from")),
                ("reason", models.CharField(max_length=300, verbose_name="reason")),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "patient",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="distrusts",
                        to="patients.patient",
                    ),
                ),
            ],
            options={
                "ordering": ["start", "created_at"],
            },
        ),
    ]
