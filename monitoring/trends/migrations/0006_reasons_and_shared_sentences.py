from typing import Any

from django.db import migrations, models


def fix_shared_sentences(apps: Any, schema_editor: Any) -> None:
    """The sentence was not stored, but the evidence that it was made from when it was shared was."""
    for flag in apps.get_model("trends", "Flag").objects.filter(shared=True):
        event = flag.events.filter(what="shared").order_by("at", "id").last()
        head = (
            event.evidence[0] if event and event.evidence else {"kind": flag.kind, "since": str(flag.since)}
        )
        flag.shared_as = {
            "kind": head["kind"],
            "since": min(head["since"], str(flag.raised)) if head["kind"] == flag.kind else head["since"],
            "passed": str(flag.ended) if flag.outcome == "recovered" and flag.ended else None,
            "text": "",
            "language": "",
        }
        flag.shared_at = event.at if event else flag.created_at
        flag.save(update_fields=["shared_as", "shared_at"])


class Migration(migrations.Migration):
    dependencies = [
        ("trends", "0005_valid_days"),
    ]

    operations = [
        migrations.AddField(
            model_name="flag",
            name="carried",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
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
        migrations.AddField(
            model_name="flag",
            name="shared_as",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="flag",
            name="shared_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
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
            model_name="flag",
            name="outcome",
            field=models.CharField(
                choices=[
                    ("ongoing", "Ongoing"),
                    ("recovered", "Recovered"),
                    ("rebased", "Closed by a new reference period"),
                    ("remeasured", "Closed by a change of setup"),
                    ("withdrawn", "No longer found"),
                ],
                db_index=True,
                default="ongoing",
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
                    ("withdrawn", "No longer found"),
                ],
                max_length=16,
            ),
        ),
        migrations.RunPython(fix_shared_sentences, migrations.RunPython.noop),
    ]
