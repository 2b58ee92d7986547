from importlib import import_module

from django.db import migrations, models

derive_days_again = import_module("monitoring.recordings.migrations.0004_derive_days_again").derive_days_again


class Migration(migrations.Migration):
    dependencies = [("recordings", "0011_floor_and_doubt")]

    operations = [
        migrations.AddField(model_name="day", name="packed_walks", field=models.BinaryField(default=b"")),
        migrations.AddIndex(
            model_name="day",
            index=models.Index(
                condition=models.Q(("uncertain_s__gte", 10800)),
                fields=["patient", "date", "uncertain_s"],
                name="day_in_long_doubt",
            ),
        ),
        migrations.RunPython(derive_days_again, migrations.RunPython.noop),
    ]
