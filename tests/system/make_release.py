"""Keeps a small, simulated installation of this release, for all later releases to open.

    python -m tests.system.make_release

Run it once when releasing, and commit the new folder under tests/system/releases. Never edit an old one.
"""

import os
import sys
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from analysis.simulation import Sit, Walk, simulate, write_csv
from monitoring.commands import setup
from tests.support.server import Server

RELEASES = Path(__file__).parent / "releases"
MANAGER, RELATIVE = "director@example.org", "relative@example.org"
PASSWORD = "simulated people only"
CODE = "R1"
_DAYS = 28


def add_people():
    from django_otp.plugins.otp_static.models import StaticDevice
    from django_otp.plugins.otp_totp.models import TOTPDevice

    from monitoring.accounts import links
    from monitoring.accounts.models import EmailChange, Home, Invitation, Membership, Role, User
    from monitoring.trends.models import Digest

    home = Home.objects.create(name="Les Tilleuls (simulated)", time_zone="Europe/Paris", simulated=True)
    user = User.objects.create_user(MANAGER, PASSWORD, name="Simulated manager")
    Membership.objects.bulk_create(Membership(home=home, user=user, role=role) for role in Role)
    Digest.objects.create(user=user, home=home, every_days=7)
    links.issue(Invitation(home=home, email="new@example.org", roles=[Role.STAFF], invited_by=user))
    links.issue(EmailChange(user=user, email="manager@example.org"))
    nurse = User.objects.create_user("nurse@example.org", name="Simulated nurse")
    User.objects.filter(id=nurse.id).update(language="fr")
    Membership.objects.create(home=home, user=nurse, role=Role.STAFF)
    TOTPDevice.objects.create(user=nurse, name="app")
    StaticDevice.objects.create(user=nurse, name="recovery").token_set.create(token="simulated")
    return home, user


def add_resident(home, user, first):
    """Four weeks that end in an illness, with a fall."""
    from monitoring.demo.stories import ILL
    from monitoring.demo.timelines import timeline_of
    from monitoring.patients import sensors
    from monitoring.patients.models import Patient
    from monitoring.recordings import corrections
    from monitoring.recordings.days.simulated import store_simulated

    patient = Patient.objects.create(
        home=home, code=CODE, name="Zoé O'Neill", birth_year=1939, room="4", height_cm=158
    )
    start = datetime.combine(first, time(), home.zone)
    sensors.give("1", patient, placement="lower_back", start=start, by=user)
    habits = [ILL.habits(ago) for ago in range(_DAYS, 0, -1)]
    habits = [replace(day, walk_min=day.walk_min / 3) for day in habits]  # fewer steps make a smaller file
    habits[-3] = replace(habits[-3], fall=(15, 120))
    timeline = timeline_of([(day, 86_400) for day in habits], np.random.default_rng(0))
    recording = store_simulated(patient, timeline, start)
    corrections.ignore(
        recording, start + timedelta(hours=9), start + timedelta(hours=10), reason="Bus trip", by=user
    )
    return patient


def add_cards(patient, user, first, folder):
    """One that is done, and one that waits for its start time."""
    from monitoring.recordings.models import TakenFile
    from monitoring.recordings.processing.run_inline import wait_until_processed
    from monitoring.recordings.upload.whole_files import queue_files

    start = datetime.combine(first - timedelta(days=1), time(10))
    for seed, (name, known_start) in enumerate([("dated.csv", start), ("undated.csv", None)]):
        walk = simulate([Sit(5), Walk(15), Sit(5)], rate_hz=25, seed=seed)
        queue_files([write_csv(folder / name, walk, start=known_start)], patient=patient, by=user)
    wait_until_processed(patient.recordings.all())
    TakenFile.objects.create(home=patient.home, fingerprint="0" * 64)


def add_care(patient, user, first):
    from monitoring.accounts.models import User
    from monitoring.falls import reviews
    from monitoring.falls.models import Family, Hospital, Injury, Place
    from monitoring.family import sharing
    from monitoring.family.models import CareMessage, Consent, ConsentFrom
    from monitoring.recordings.days.stale import mark_stale
    from monitoring.trends import entries, flags
    from monitoring.trends.models import Katz, Note, ReferencePeriod, Review

    entries.save(
        Note(
            patient=patient,
            kind=Note.Kind.INFECTION,
            start=first + timedelta(days=22),
            text='Fièvre,\n"39 °C"',
        ),
        by=user,
    )
    entries.save(
        Katz(patient=patient, date=first, **{item: item != "bathing" for item in Katz.ITEMS}), by=user
    )
    entries.save(ReferencePeriod(patient=patient, start=first, reason="Admission"), by=user)
    outcome = reviews.Outcome(Place.BATHROOM, Injury.MINOR, Hospital.NO, Family.TOLD)
    reviews.confirm(patient.falls.get(), by=user, note="In the incident book.", outcome=outcome)
    flag = patient.flags.found().get()
    flags.review(flag, Review.ACKNOWLEDGED, by=user, note="Antibiotics started.")
    flags.share(flag, True, by=user)
    sharing.grant(patient, User.objects.create_user(RELATIVE, PASSWORD, name="Simulated relative"), by=user)
    consent = Consent.objects.create(
        patient=patient,
        email="son@example.org",
        given_by=ConsentFrom.RESIDENT,
        given_on=first,
        recorded_by=user,
    )
    sharing.invite(consent, by=user)
    CareMessage.objects.create(patient=patient, author=user, text="She is resting.")
    mark_stale([patient.id])


def add_follow_up(patient, user, first):
    from monitoring.patients import away, units
    from monitoring.patients.models import Away, Unit
    from monitoring.trends import entries, instructions
    from monitoring.trends.models import ExportedDay, Instruction, Intervention, Observation

    for name in ("Ground floor", "Garden wing"):
        unit = Unit(home=patient.home, name=name, contact_name="The nurse", contact_phone="01 99 00 00 00")
        units.save(unit, [patient], by=user)
    unit.chosen_by.add(user)
    ill, left = first + timedelta(days=23), first + timedelta(days=_DAYS + 2)
    entries.save(Observation(patient=patient, date=ill, text="Off her food."), by=user)
    entries.save(Intervention(patient=patient, name="Physiotherapy", start=ill, measure="steps"), by=user)
    instruction = Instruction(patient=patient, flag=patient.flags.found().get(), text="Weigh her.", due=ill)
    instructions.give(instruction, by=user)
    instructions.mark_done(instruction, "52 kg", by=user)
    stay = Away(patient=patient, reason=Away.Reason.HOSPITAL, start=left, end=left + timedelta(days=5))
    away.save(stay, by=user)
    ExportedDay.objects.create(patient=patient, date=first, measures=["steps"])


def add_checks_and_changes(patient, user, first):
    from monitoring.checks import entries as checks
    from monitoring.checks.models import Check, Kind, Posture
    from monitoring.history import versions
    from monitoring.recordings import sightings
    from monitoring.recordings.models import AwaitedCard
    from monitoring.trends import entries
    from monitoring.trends.models import Distrust

    night = datetime.combine(first + timedelta(days=2), time(2), patient.home.zone)
    checks.add(Check(patient=patient, kind=Kind.SEEN, posture=Posture.BED, at=night), by=user)
    sightings.correct(patient, night + timedelta(hours=12), night + timedelta(hours=13), "chair", by=user)
    distrust = Distrust(patient=patient, measures=["met_min"], start=first, reason="Shuffles")
    entries.save(distrust, by=user)
    with versions.changing(distrust, by=user):
        Distrust.objects.update(reason="Shuffles with a frame")
    AwaitedCard.objects.create(assignment=patient.assignments.get())


def add_upkeep(home):
    from monitoring.accounts.models import AccessReview
    from monitoring.operations.models import Backup

    at = home.created_at
    Backup.objects.create(scheduled=False, encrypted=False, started_at=at, finished_at=at)
    AccessReview.objects.create(home=home, known_until=at)


def main(target):
    with TemporaryDirectory() as name:
        server = Server(Path(name), DATABASE_URL="", REDIS_URL="", EMAIL_URL="", AUTONOMY_S3_BUCKET="")
        os.environ.update(server.variables)
        setup()
        from django.apps import apps

        from monitoring.operations.backup.rows import kept_models

        first = date(date.today().year - 1, 5, 1)
        home, user = add_people()
        patient = add_resident(home, user, first)
        add_cards(patient, user, first, Path(name))
        add_care(patient, user, first)
        add_follow_up(patient, user, first)
        add_checks_and_changes(patient, user, first)
        add_upkeep(home)
        empty = [model._meta.label for model in kept_models(apps) if not model._base_manager.exists()]
        assert not empty, f"Add a row to each of these first: {empty}"
        days = server.run("export", "--patient", CODE).stdout
        print(server.run("backup", target).stdout, end="")
    (target / "export.csv").write_text(days)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else RELEASES / version("autonomy-monitor"))
