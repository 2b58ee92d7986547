"""`autonomy backup`: the database and the originals as they were at one instant."""

import argparse
import sys

from django.db import DatabaseError
from django.utils import timezone

from analysis.commands.progress import progress_bar
from monitoring.operations.backup.create import back_up
from monitoring.operations.backup.manifest import Manifest
from monitoring.operations.models import Backup


def run(args: argparse.Namespace) -> int:
    if args.previous:
        Manifest.read(args.previous)
    with progress_bar("Backing up") as report:
        manifest, faults = back_up(
            args.folder, previous=[args.previous] if args.previous else [], report=report
        )
    try:
        Backup.objects.create(
            scheduled=False,
            encrypted=bool(manifest.key),
            started_at=manifest.moment,
            finished_at=timezone.now(),
            faults=len(faults),
        )
    except DatabaseError as error:  # the database is full or locked, or has not been migrated yet
        print(
            "autonomy: the backup is made, but `autonomy status` will not show it. "
            f"The database said: {error}",
            file=sys.stderr,
        )
    print(f"Backed up {manifest.contents} to {args.folder}{', encrypted' if manifest.key else ''}.")
    for name, fault in faults.items():
        print(f"autonomy: {name} was already {fault} in storage.", file=sys.stderr)
    return 1 if faults else 0
