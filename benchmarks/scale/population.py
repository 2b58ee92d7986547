"""Fills a database with many simulated residents, each a longer copy of one of the demo's."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from itertools import cycle
from typing import Any
from uuid import uuid4

from django.db import connection, transaction
from django.db.models import Model

from analysis import ANALYSIS_VERSION
from benchmarks.scale.bench import PASSWORD
from monitoring.accounts.models import Home, Membership, Role, User
from monitoring.audit.models import Action, Entry
from monitoring.demo.seed import HOME_ID, seed_demo
from monitoring.falls.models import Fall, Family, Status
from monitoring.family import sharing
from monitoring.patients import sensors
from monitoring.patients.models import Away, Patient, Placement
from monitoring.recordings.models import Day, Night, Recording, RecordingFile, State
from monitoring.trends.models import Flag, Instruction, Intervention, Katz, Note, Observation, Summary
from monitoring.trends.refresh import refresh

DAYS = 730
_CALM_DAYS = 28  # no story has begun in its first four weeks
_AUDIT_ENTRIES_EACH = 200
_UNIT_SIZE = 50
_WRITTEN = (Note, Katz, Away, Instruction, Observation, Intervention)


@dataclass(frozen=True)
class Scene:
    """A home, the resident whose pages are asked for, and who asks."""

    home: Home
    patient: Patient
    team_member: User
    relative: User


def populate(residents: int, homes: int, language: str) -> tuple[Scene, Scene]:
    """Returns the demo home, and the first of the large ones."""
    seed_demo(language)
    demo = Home.objects.get(id=HOME_ID)
    Recording.objects.in_progress().delete()  # the demo's sample card
    # A flagged resident who fell comes first, as their pages have the most on them.
    models = sorted(
        demo.patients.filter(days__isnull=False).distinct(),
        key=lambda each: (not each.flags.exists(), -each.falls.count(), each.code),
    )
    small = _scene(demo, models[0])
    scenes = []
    lengthened: dict[Patient, Patient] = {}
    for number in range(homes):
        with transaction.atomic():
            home = Home.objects.create(
                name=f"Home {number}", time_zone=demo.time_zone, language=language, simulated=True
            )
            patients: list[Patient] = []
            for serial, model in zip(range(number, residents, homes), cycle(models)):
                if len(patients) % _UNIT_SIZE == 0:
                    unit = home.units.create(name=f"Unit {len(patients) // _UNIT_SIZE + 1}")
                patient = _copy(model, home=home, unit=unit, code=f"R{serial}", name=f"{model.name} {serial}")
                patient.save()
                start = datetime.now(UTC) - timedelta(days=DAYS + 30)
                sensors.give(
                    f"S{serial}", patient, placement=Placement.LOWER_BACK, start=start, by=small.team_member
                )
                if model in lengthened and patients:  # the first has its pages shown, so needs it all
                    _copy_history(lengthened[model], patient)
                else:
                    _lengthen(model, patient)
                    _add_history(model, patient, serial, by=small.team_member)
                    refresh(patient)
                    lengthened[model] = patient
                patients.append(patient)
            scenes.append(_scene(home, patients[0]))
    if connection.vendor == "postgresql":  # as autovacuum would have done long ago
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")
    return small, scenes[0]


def _scene(home: Home, patient: Patient) -> Scene:
    member, relative = (
        User.objects.create_user(f"{role}-{home.id}@example.org", PASSWORD, name=role)
        for role in ("Team", "Relative")
    )
    Membership.objects.bulk_create(Membership(home=home, user=member, role=role) for role in Role)
    # Both homes must show a card on the upload page, or one would be spared a query.
    latest = patient.recordings.latest("end")
    Recording.objects.filter(id=latest.id).update(simulated=False, created_at=datetime.now(UTC))
    start = home.today() - timedelta(days=30)
    patient.interventions.create(name="Physiotherapy", start=start, measure="steps", author=member)
    sharing.grant(patient, relative, by=member)
    return Scene(home, patient, member, relative)


def _copy(row: Model, **changes: Any) -> Any:
    copy = type(row)(
        **{field.attname: getattr(row, field.attname) for field in row._meta.fields if not field.primary_key}
    )
    for name, value in changes.items():
        setattr(copy, name, value)
    return copy


def _lengthen(model: Patient, patient: Patient) -> None:
    for table in (Day, Night):
        own = list(table.objects.filter(patient=model).order_by("date"))
        earlier = zip(range(1, DAYS - len(own) + 1), cycle(own[:_CALM_DAYS]))
        table.objects.bulk_create(
            _moved(row, patient, own[0].date - timedelta(days=back)) for back, row in earlier
        )
        table.objects.bulk_create(_copy(row, patient=patient) for row in own)


def _moved(row: Day | Night, patient: Patient, to: date) -> Any:
    moments = {
        name: at + (to - row.date) for name in ("to_bed", "got_up") if (at := getattr(row, name, None))
    }
    return _copy(row, patient=patient, date=to, **moments)


def _copy_history(source: Patient, patient: Patient) -> None:
    """In SQL, because models are too slow for a million rows."""
    new_id = "gen_random_uuid()" if connection.vendor == "postgresql" else "lower(hex(randomblob(16)))"
    source_id, patient_id, home_id = (f"'{each.hex}'" for each in (source.id, patient.id, patient.home_id))
    changes = {"id": new_id, "batch": new_id, "patient_id": patient_id, "home_id": home_id}
    with connection.cursor() as cursor:
        for model in (Day, Night, Recording, Fall, Flag, Summary, Entry, *_WRITTEN):
            names = [field.column for field in model._meta.fields if field is not model._meta.auto_field]
            columns = ", ".join(f'"{name}"' for name in names)
            values = ", ".join(changes.get(name, f'"{name}"') for name in names)
            table = model._meta.db_table
            cursor.execute(
                f"INSERT INTO {table} ({columns}) SELECT {values} FROM {table} WHERE patient_id = {source_id}"
            )


def _add_history(model: Patient, patient: Patient, serial: int, *, by: User) -> None:
    """A card a week, a few old falls, and the model's own falls, stays and written entries."""
    last = datetime.combine(model.days.latest("date").date + timedelta(days=1), time(), UTC)
    week = timedelta(days=7)
    cards = Recording.objects.bulk_create(
        Recording(
            home=patient.home,
            patient=patient,
            name="CWA-DATA.CWA",
            serial=f"S{serial}",
            sha256=uuid4().hex * 2,
            state=State.DONE,
            counted=True,
            analysis_version=ANALYSIS_VERSION,
            days_worn=7,
            days_added=7,
            uploaded_by=by,
            start=end - week,
            end=end,
            created_at=end,
            changed_at=end,
        )
        for end in (last - back * week for back in range(DAYS // 7))
    )
    RecordingFile.objects.bulk_create(
        RecordingFile(
            recording=card,
            position=0,
            name=card.name,
            size=1,
            stored_size=1,
            received=1,
            sha256=card.sha256,
            file="none",
        )
        for card in cards
    )
    Fall.objects.bulk_create(
        Fall(
            patient=patient,
            occurred_at=card.start,
            date=card.start.date(),
            status=Status.CONFIRMED,
            family=Family.TOLD,
            detected=True,
        )
        for card in cards[30::30]
    )
    for fall in model.falls.all():
        _copy(fall, patient=patient, recording=cards[0]).save()
    for rows in (
        model.notes,
        model.katz_assessments,
        model.stays_away,
        model.observations,
        model.interventions,
    ):
        for written in rows.all():
            _copy(written, patient=patient).save()
    for instruction in model.instructions.all():
        _copy(instruction, patient=patient, flag=None).save()
    Entry.objects.bulk_create(
        Entry(
            home_id=patient.home_id,
            actor_id=by.id,
            actor_email=by.email,
            action=Action.VIEW,
            what="Viewed the activity",
            patient_id=patient.id,
            patient_code=patient.code,
        )
        for _ in range(_AUDIT_ENTRIES_EACH)
    )
