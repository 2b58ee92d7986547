import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("family", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="familyaccess",
            name="notified_at",
            field=models.DateTimeField(default=django.utils.timezone.now),
        ),
    ]
