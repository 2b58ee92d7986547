from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("patients", "0004_admission_and_consent_to_wear"),
    ]

    operations = [
        migrations.AlterField(
            model_name="patient",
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
                verbose_name="walking aid",
            ),
        ),
    ]
