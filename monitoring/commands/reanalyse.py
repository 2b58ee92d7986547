"""`autonomy reanalyse`: analyse stored recordings again after an upgrade. Reviews are kept."""

import argparse
import sys

from django.db.models import Q
from django.utils import timezone

from analysis import ANALYSIS_VERSION
from analysis.words import counted
from monitoring.audit.log import Action, record
from monitoring.commands import residents
from monitoring.commands.reporting import problem, waiting, without_worker_logs
from monitoring.operations import phrases
from monitoring.patients.models import Placement
from monitoring.recordings import queue
from monitoring.recordings.models import Recording, State


@without_worker_logs()
def run(args: argparse.Namespace) -> int:
    homes = residents.find_homes(args.home)
    patient = residents.find_patient(args.patient, args.home) if args.patient else None
    scope = Recording.objects.filter(Q(patient=patient) if patient else Q(home__in=homes))
    chosen = scope.filter(Q(counted=True) | Q(state__in=[State.DONE, State.FAILED]))
    # A thigh recording has no results of its own: its trunk's analysis reads it.
    chosen = chosen.exclude(placement=Placement.THIGH, state=State.DONE)
    chosen = chosen if args.all else chosen.filter(analysis_version__lt=ANALYSIS_VERSION)
    began = timezone.now()
    if removed := chosen.exclude(sha256="").count() - queue.repeatable(chosen).count():
        print(f"The results of {counted(removed, 'recording')} stay as they are: originals were removed.")
    count = queue.enqueue_backlog(chosen, even_if_worse=args.even_if_worse)
    if not count:
        print(
            "Nothing to analyse again."
            if args.all or removed
            else "All recordings are up to date. --all analyses them anyway."
        )
        return 0
    for about in [patient] if patient else homes:
        record(None, Action.CHANGE, about, phrases.REANALYSED())
    print(
        f"{counted(count, 'recording')} queued. Their days stay as they are until each is done.", flush=True
    )
    if not args.wait:
        return 0
    with waiting("Analysing") as wait_for:
        wait_for(scope)
    stuck = list(scope.filter(changed_at__gte=began).exclude(message="").select_related("patient"))
    for recording in stuck:
        code = recording.patient.code if recording.patient else "?"
        print(f"{code}, {recording.name}: {problem(recording)}", file=sys.stderr)
    print(f"Done; {len(stuck)} could not be analysed." if stuck else "Done.")
    return int(bool(stuck))
