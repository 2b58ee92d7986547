from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("checks", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="check",
            name="walking_aid",
            field=models.CharField(
                blank=True,
                choices=[
                    ("none", "None"),
                    ("stick", "Stick"),
                    ("crutches", "Crutches"),
                    ("frame", "Walking frame"),
                    ("rollator", "Rollator"),
                    ("wheelchair", "Wheelchair"),
                    ("bed", "Stays in bed"),
                ],
                max_length=16,
            ),
        ),
    ]
