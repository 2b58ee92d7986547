from django.db import migrations

import monitoring.common.columns


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0003_scrub_watchers_and_repeated_alerts"),
    ]

    operations = [
        migrations.AlterField(
            model_name="backup",
            name="error",
            field=monitoring.common.columns.MessageField(blank=True),
        ),
        migrations.AlterField(
            model_name="backup",
            name="rotation_error",
            field=monitoring.common.columns.MessageField(blank=True, db_default=""),
        ),
        migrations.AlterField(
            model_name="scrub",
            name="error",
            field=monitoring.common.columns.MessageField(blank=True),
        ),
        migrations.AlterField(
            model_name="watcher",
            name="error",
            field=monitoring.common.columns.MessageField(blank=True),
        ),
        migrations.AlterField(
            model_name="watcher",
            name="held_up",
            field=monitoring.common.columns.MessagesField(default=list),
        ),
    ]
