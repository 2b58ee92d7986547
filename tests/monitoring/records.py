"""Residents with stored days, and one with a row of every kind."""

from datetime import datetime, time, timedelta
from types import SimpleNamespace

from analysis.events import Events, Label
from analysis.timeline.model import Timeline
from analysis.timeline.storage import to_bytes
from monitoring.accounts import team
from monitoring.falls.models import Fall
from monitoring.family import sharing
from monitoring.family.models import Consent
from monitoring.history import versions
from monitoring.patients import sensors
from monitoring.recordings.models import Day, Recording, State, StoredTimeline
from monitoring.recordings.originals import save_original
from monitoring.trends.flags import review
from monitoring.trends.models import Katz, Review
from monitoring.trends.refresh import refresh

ORIGINAL = b"time,x,y,z\n0,0,0,1\n"
REMOVED_NOTE = "Жд9-ключ"
USUAL_MINUTES = [36, 40, 44, 38, 42, 40, 40]


def add_days(patient, walked_minutes, *, ago=1):
    """Whole days, the last of them `ago` days back. None is a day when the sensor was hardly worn."""
    first = patient.home.today() - timedelta(days=ago + len(walked_minutes) - 1)
    Day.objects.bulk_create(
        Day(
            patient=patient,
            date=first + timedelta(days=number),
            valid=minutes is not None,
            wear_s=3600 if minutes is None else 82_800,
            daytime_wear_s=3600 if minutes is None else 54_000,
            walk_s=60 * (minutes or 0),
            steps=90 * (minutes or 0),
            sit_to_stand=20,
            stand_s=3600,
            sit_s=40_000,
            lie_s=36_000,
            daytime_lie_s=5400,
        )
        for number, minutes in enumerate(walked_minutes)
    )
    refresh(patient)


def noon(patient, *, ago):
    return datetime.combine(patient.home.today() - timedelta(days=ago), time(12), patient.home.zone)


def add_fall(patient, *, ago, **fields):
    when = noon(patient, ago=ago)
    return Fall.objects.create(patient=patient, occurred_at=when, date=when.date(), detected=True, **fields)


def furnish(patient, *, by, text):
    """Gives the resident a flag and one of everything else, with `text` wherever people can type."""
    home, start, end = patient.home, noon(patient, ago=2), noon(patient, ago=1)
    add_days(patient, USUAL_MINUTES * 4 + [5] * 8)
    patient.exported_days.create(date=start.date(), measures=["steps"])
    patient.nights.create(date=start.date(), in_bed_s=30_000, analysis_version=2)
    flag = patient.flags.get()
    review(flag, Review.ACKNOWLEDGED, by=by, note=text)
    card = {"home": home, "patient": patient, "name": text, "uploaded_by": by}
    recording = Recording.objects.create(
        **card, state=State.DONE, counted=True, start=start, end=end, serial=text, sha256="0" * 64
    )
    StoredTimeline.objects.create(
        recording=recording, data=to_bytes(Timeline(Events.of([(0, 3600, Label.SIT)])))
    )
    original = recording.files.create(position=0, name=f"../{text}", size=len(ORIGINAL))
    original.file, original.sha256 = save_original(original, [ORIGINAL])
    original.save()
    Recording.objects.create(**card, state=State.FAILED, message=text)
    uploading = Recording.objects.create(**card)
    consent = Consent(
        patient=patient,
        email="ned@example.org",
        given_by="proxy",
        proxy_name=text,
        given_on=start.date(),
        recorded_by=by,
    )
    team.invite(home, "nina@example.org", ["staff"], by=by)
    sharing.invite(consent, by=by)
    assignment = sensors.give(f"7-{patient.code}", patient, placement="waist", start=start, by=by)
    written = {"patient": patient, "author": by}
    patient.unit = home.units.create(name=f"Unit of {patient.code}")
    patient.save()
    removed = patient.notes.create(author=by, start=start.date(), text=f"{REMOVED_NOTE} {text}")
    with versions.changing(removed, by=by):
        removed.delete()
    long_ago = noon(patient, ago=90).date()
    patient.moves.create(from_unit=None, day=long_ago)
    return SimpleNamespace(
        assignment=assignment,
        away=patient.stays_away.create(start=long_ago, end=long_ago, recorded_by=by),
        consent=consent,
        device=assignment.device,
        distrust=patient.distrusts.create(author=by, start=home.today(), measures=["met_min"], reason=text),
        fall=add_fall(patient, ago=2, recording=recording, note=text),
        file=uploading.files.create(position=0, name=text, size=10),
        flag=flag,
        instruction=patient.instructions.create(author=by, flag=flag, due=home.today(), text=text),
        intervention=patient.interventions.create(author=by, start=start.date(), name=text, measure="walk_s"),
        invitation=home.invitations.get(),
        katz=Katz.objects.create(**written, date=start.date(), **dict.fromkeys(Katz.ITEMS, True)),
        message=patient.care_messages.create(author=by, text=text),
        note=patient.notes.create(author=by, start=start.date(), text=text),
        observation=patient.observations.create(author=by, date=start.date(), text=text),
        original=original,
        period=patient.reference_periods.create(author=by, start=noon(patient, ago=40).date(), reason=text),
        recording=recording,
        sighting=patient.sightings.create(
            start=start, end=start + timedelta(hours=1), place="chair", recording=recording, by=by
        ),
        stretch=recording.ignored.create(start_s=0, end_s=60, reason=text),
        unit=patient.unit,
    )
