from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("trends", "0008_figures_not_to_trust"),
    ]

    operations = [
        migrations.AddField(
            model_name="flagevent",
            name="shared_as",
            field=models.JSONField(blank=True, default=dict),
        ),
    ]
