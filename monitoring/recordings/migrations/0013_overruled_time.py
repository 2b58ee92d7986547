from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("recordings", "0012_walks"),
    ]

    operations = [
        migrations.AddField(
            model_name="day",
            name="daytime_uncertain_s",
            field=models.PositiveIntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="day",
            name="overruled_s",
            field=models.PositiveIntegerField(default=0),
        ),
    ]
