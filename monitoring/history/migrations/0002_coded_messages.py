from django.db import migrations

import monitoring.common.columns


class Migration(migrations.Migration):
    dependencies = [
        ("history", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="version",
            name="values",
            field=monitoring.common.columns.MessagesField(),
        ),
    ]
