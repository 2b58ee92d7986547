from typing import Any

from django.db import migrations, models


def note_valid_days(apps: Any, schema_editor: Any) -> None:
    days, summaries = apps.get_model("recordings", "Day"), apps.get_model("trends", "Summary")
    for patient_id in list(days.objects.order_by().values_list("patient", flat=True).distinct()):
        rows = list(days.objects.filter(patient=patient_id).order_by("date").values_list("date", "valid"))
        first = rows[0][0]
        bits = sum(1 << (day - first).days for day, valid in rows if valid)
        summaries.objects.update_or_create(
            patient_id=patient_id,
            defaults={"first_day": first, "valid_days": bits.to_bytes(-(-bits.bit_length() // 8), "little")},
        )


class Migration(migrations.Migration):
    dependencies = [("recordings", "0001_initial"), ("trends", "0004_exported_day")]

    operations = [
        migrations.AddField(
            model_name="summary", name="first_day", field=models.DateField(blank=True, null=True)
        ),
        migrations.AddField(model_name="summary", name="valid_days", field=models.BinaryField(default=b"")),
        migrations.RunPython(note_valid_days, migrations.RunPython.noop),
    ]
