"""`autonomy status`: what managers are warned of, for an administrator or a health check."""

import argparse

from django.conf import settings

from monitoring.operations import health
from monitoring.operations.models import Backup


def run(args: argparse.Namespace) -> int:
    found = health.problems()
    said = "\n".join(f"{problem.text} {problem.detail}".strip() for problem in found)
    print(said or "The worker is running, and no card is held up.")
    print(health.disk_outlook())
    backup = Backup.objects.good().last()
    print(
        f"Last good backup: {backup.started_at:%Y-%m-%d %H:%M} UTC." if backup else "There is no backup yet."
    )
    if not settings.BACKUP_DIR:
        print("Nightly backups are off: AUTONOMY_BACKUP_DIR is not set.")
    if not settings.EMAIL_ENABLED:
        print("No alerts are e-mailed: EMAIL_URL is not set.")
    return 1 if found else 0
