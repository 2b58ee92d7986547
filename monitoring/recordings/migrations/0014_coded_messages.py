from django.db import migrations

import monitoring.common.columns


class Migration(migrations.Migration):
    dependencies = [
        ("recordings", "0013_overruled_time"),
    ]

    operations = [
        migrations.AlterField(
            model_name="ignoredstretch",
            name="reason",
            field=monitoring.common.columns.MessageField(blank=True),
        ),
        migrations.AlterField(
            model_name="recording",
            name="doubts",
            field=monitoring.common.columns.MessagesField(blank=True, default=dict),
        ),
        migrations.AlterField(
            model_name="recording",
            name="message",
            field=monitoring.common.columns.MessageField(blank=True),
        ),
        migrations.AlterField(
            model_name="recording",
            name="question",
            field=monitoring.common.columns.MessagesField(blank=True, default=dict),
        ),
        migrations.AlterField(
            model_name="recording",
            name="warnings",
            field=monitoring.common.columns.MessagesField(blank=True, default=list),
        ),
    ]
