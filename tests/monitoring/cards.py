"""Small sensor files and timelines whose contents are known, and a worker that runs in the test."""

from datetime import datetime, timedelta
from itertools import accumulate
from zoneinfo import ZoneInfo

import numpy as np
from django.utils import timezone

from analysis.events import Events, Label
from analysis.simulation import Fall, Sit, Stand, Walk, simulate, write_csv, write_cwa
from analysis.timeline import model
from monitoring.patients.models import Device, DeviceAssignment
from monitoring.recordings.days import reteach, stale
from monitoring.recordings.days.simulated import store_simulated
from monitoring.recordings.models import Recording, StaleTeaching, State
from monitoring.recordings.processing import worker
from monitoring.recordings.upload.transfer import OfferedFile, UploadDetails
from monitoring.recordings.upload.whole_files import queue_files, take

PARIS = ZoneInfo("Europe/Paris")
HOUR = 3600
MONDAY = datetime(2025, 3, 10)
"""Midnight on the home's clock, as a sensor would show it."""
NINE = MONDAY.replace(hour=9)
YESTERDAY = datetime.now().replace(hour=9, minute=0, second=0, microsecond=0) - timedelta(days=1)
"""For a card that should raise no doubt by its age."""

STROLL = [Stand(10), Walk(60, cadence_spm=100), Stand(10)]
"""80 seconds with 100 steps."""
TUMBLE = [Stand(5), Walk(30, cadence_spm=100), Fall(30), Stand(10), Sit(10)]


def paris(moment):
    return moment.replace(tzinfo=PARIS)


def cwa(path, script=STROLL, *, start=NINE, serial=7, seed=0, thigh=False):
    path.parent.mkdir(parents=True, exist_ok=True)
    simulation = simulate(script, seed=seed)
    return write_cwa(path, simulation.thigh if thigh else simulation, start=start, serial=serial)


def recliner_cwa(path, *, start, serial=7, seed=0):
    """83 minutes with two rests of 40 in a recliner. In the evening, it could as well be a raised bed."""
    script = [Stand(10), Walk(60), Sit(2400, 65), Stand(10), Walk(40), Sit(2400, 65), Stand(10), Walk(30)]
    return write_cwa(path, simulate(script, rate_hz=25, seed=seed), start=start, serial=serial)


def csv(path, script=STROLL, *, start=NINE, seed=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    return write_csv(path, simulate(script, seed=seed), start=start)


def ambiguous_csv(path, written="04/03/2025", seed=0):
    """Its dates could be day first or month first."""
    path.write_text(csv(path, seed=seed).read_text().replace(f"{NINE:%Y-%m-%d}", written))
    return path


def run_worker():
    for _ in range(50):
        queued = Recording.objects.filter(state=State.QUEUED, message="").order_by("created_at").first()
        if queued is None:
            return
        worker.process(queued.id)
    raise AssertionError("The queue never empties.")


def catch_up(*, analyse=True):
    """What the sweep and the workers do once staff have said no more for a while."""
    StaleTeaching.objects.update(due_at=timezone.now())
    while reteach.refresh_one() or stale.refresh_one():
        pass
    if analyse:
        run_worker()


def upload_all(patient, *paths, **options):
    batch = queue_files(paths, patient=patient, **options)[0].batch
    run_worker()
    return list(Recording.objects.filter(batch=batch).order_by("name"))


def upload(patient, *paths, **options):
    (recording,) = upload_all(patient, *paths, **options)
    return recording


def upload_unnamed(home, path):
    """The resident is left to the serial number."""
    details = UploadDetails(home, None)
    take([OfferedFile(path.name, path.stat().st_size)], lambda index: path.open("rb"), details)
    run_worker()
    return Recording.objects.get(batch=details.batch)


def fresh(row):
    return type(row).objects.get(pk=row.pk)


def assign(patient, serial, *, start=datetime(2025, 1, 1), end=None, placement="chest"):
    device, _ = Device.objects.get_or_create(home=patient.home, serial=str(serial))
    return DeviceAssignment.objects.create(
        device=device, patient=patient, placement=placement, start=paris(start), end=end and paris(end)
    )


def timeline(*spells, falls_at_s=()):
    """From `(label, seconds)` pairs. Walking has one step a second."""
    edges = list(accumulate((seconds for _, seconds in spells), initial=0))
    states = Events.of((edges[at], edges[at + 1], Label(label)) for at, (label, _) in enumerate(spells))
    steps = [np.arange(start + 0.5, end) for start, end, _ in states.only(Label.FLAT)]
    signal = np.float32([[1, 0, 0]] * 50 + [[0, 0, 1]] * 50)
    falls = tuple(model.Fall(float(at_s), 3.2, 120.0, True, signal, -1.0, 50.0) for at_s in falls_at_s)
    return model.Timeline(states, steps_s=np.concatenate([[], *steps]), falls=falls)


def days_of(count, falls_at_s=()):
    """Each has 8 hours lying, 1 walking (3,600 steps, from 08:00) and 15 sitting."""
    return timeline(*[("lie", 8 * HOUR), ("flat", HOUR), ("sit", 15 * HOUR)] * count, falls_at_s=falls_at_s)


def store(patient, content, start=MONDAY, **options):
    return store_simulated(patient, content, paris(start), **options)


def column(patient, name):
    """One measure of the resident's days, by day of the month."""
    return {day.day: value for day, value in patient.days.values_list("date", name)}


def add_card(patient, *, days=7, ago=0, **fields):
    """Only the row of a finished recording, which ended and was uploaded `ago` days back."""
    end = timezone.now() - timedelta(days=ago)
    usual = {"state": State.DONE, "counted": True, "created_at": end, "name": "card.cwa"}
    return Recording.objects.create(
        home=patient.home, patient=patient, start=end - timedelta(days=days), end=end, **usual | fields
    )


def day_cwa(path, *, serial=7, seed=0, ended=timedelta(minutes=20), zone=PARIS):
    """22 hours that `ended` so long ago: a full card for a home with one day between cards."""
    path.parent.mkdir(parents=True, exist_ok=True)
    start = (
        (timezone.now() - ended - timedelta(hours=22)).astimezone(zone).replace(tzinfo=None, microsecond=0)
    )
    return write_cwa(
        path, simulate([Walk(60), Sit(22 * HOUR - 60)], rate_hz=12.5, seed=seed), start=start, serial=serial
    )


def cut_off(path, share, to):
    """A copy of a `.cwa` that broke off on a block's edge, so that the file itself shows nothing."""
    content = path.read_bytes()
    to.parent.mkdir(parents=True, exist_ok=True)
    to.write_bytes(content[: int(share * len(content)) // 512 * 512])
    return to
