"""The newcomer's two sample cards: one goes through the worker, and the next is there to upload."""

from datetime import datetime, time, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings
from django.db import transaction

from monitoring.demo.stories import SAMPLE_CARD_DAYS
from monitoring.patients.models import Patient
from monitoring.recordings.models import State
from monitoring.recordings.upload.whole_files import queue_files


def download_path() -> Path:
    return Path(settings.DATA_DIR) / "demo" / "simulated-card.cwa"


def provide(patient: Patient, *, serial: int) -> None:
    """Does whatever an earlier start left undone."""
    if not patient.recordings.filter(files__isnull=False).exclude(state=State.UPLOADING).exists():
        patient.recordings.filter(state=State.UPLOADING).delete()
        with TemporaryDirectory(dir=settings.SCRATCH_DIR) as folder:
            swapped = _midnight(patient, SAMPLE_CARD_DAYS)
            card = _write(Path(folder), patient, serial, days_ago=2 * SAMPLE_CARD_DAYS, until=swapped)
            with transaction.atomic():  # as if it had been uploaded when it ended, like a real card
                (recording,) = queue_files([card], patient=patient)
                patient.recordings.filter(id=recording.id).update(created_at=swapped + timedelta(hours=1))
    if not download_path().exists():
        download_path().parent.mkdir(exist_ok=True)
        with TemporaryDirectory(dir=download_path().parent) as folder:
            card = _write(
                Path(folder), patient, serial, days_ago=SAMPLE_CARD_DAYS, until=patient.home.created_at
            )
            card.replace(download_path())


def _midnight(patient: Patient, days_ago: int) -> datetime:
    home = patient.home
    return datetime.combine(
        home.created_at.astimezone(home.zone).date() - timedelta(days=days_ago), time(), home.zone
    )


def _write(folder: Path, patient: Patient, serial: int, *, days_ago: int, until: datetime) -> Path:
    from analysis.simulation import write_sample_card  # the web process has no need of the simulator

    start = _midnight(patient, days_ago)
    days = (until.timestamp() - start.timestamp()) / timedelta(days=1).total_seconds()
    path = folder / f"simulated-card-{start:%Y-%m-%d}.cwa"
    write_sample_card(path, start.replace(tzinfo=None), days=days, serial=serial, seed=days_ago)
    return path
