"""Makes the demo home once, and new passwords at every start."""

import secrets
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from uuid import UUID

import numpy as np
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from monitoring.accounts.models import Home, Membership, Role, User
from monitoring.demo import cards, care, checks, corrections
from monitoring.demo.stories import GARDEN, IN_WHEELCHAIR, NEWCOMER, STORIES, UPSTAIRS, Story
from monitoring.demo.timelines import timeline_of
from monitoring.patients import sensors
from monitoring.patients.models import Patient, Placement, WearConsent, sensor_key
from monitoring.recordings.days.simulated import store_simulated
from monitoring.trends.models import FlagEvent

HOME_ID = UUID("de300000-51a7-4ed0-8000-000000000001")
FIRST_SERIAL = 41001
# These numbers are set aside for fiction in the United Kingdom.
UNITS = {GARDEN: "01632 960101", UPSTAIRS: "01632 960102"}
PEOPLE = {
    "geriatrician": gettext_noop("Demo geriatrician"),
    "staff": gettext_noop("Demo nurse"),
    "manager": gettext_noop("Demo manager"),
    "relative": gettext_noop("Demo relative"),
}


def seed_demo(language: str | None = None) -> list[tuple[str, str, str]]:
    """The role, e-mail address and password of each sign-in.

    `language` becomes the home's. What the simulated team wrote stays in the language of the first start.
    """
    passwords = {role: secrets.token_hex(6) for role in PEOPLE}
    with transaction.atomic(), translation.override(language or translation.get_language()):
        users = {role: _user(role, password) for role, password in passwords.items()}
        if not Home.objects.filter(id=HOME_ID).exists():
            _make_home(users)
        if language:
            Home.objects.filter(id=HOME_ID).update(language=language)
    number = STORIES.index(NEWCOMER)
    if newcomer := Patient.objects.filter(home=HOME_ID, code=_code(number)).first():
        cards.provide(newcomer, serial=FIRST_SERIAL + number)
    return [(role, user.email, passwords[role]) for role, user in users.items()]


def _user(role: str, password: str) -> User:
    user = User.objects.get_or_create(email=f"{role}@demo.example", defaults={"name": _(PEOPLE[role])})[0]
    user.set_password(password)
    user.save()
    return user


def _code(number: int) -> str:
    return f"SIM-{number + 1}"


def _make_home(users: dict[str, User]) -> None:
    home = Home.objects.create(
        id=HOME_ID,
        name=_("Linden House (simulated)"),
        time_zone="Europe/London",
        simulated=True,
        review_months=3,
        uses_barthel=True,
        contact_name=_("Reception"),
        contact_phone="01632 960100",
    )
    Membership.objects.bulk_create(Membership(home=home, user=users[role], role=role) for role in Role.values)
    for name, phone in UNITS.items():
        home.units.create(name=_(name), contact_name=_("The nurse in charge"), contact_phone=phone)
    today = home.created_at.astimezone(home.zone).date()
    patients = {story: _admit(home, story, number, today, users) for number, story in enumerate(STORIES)}
    checks.add_checks(patients, nurse=users["staff"])
    corrections.add_corrections(patients, today, doctor=users["geriatrician"], nurse=users["staff"])
    care.add_care_records(
        patients, today, doctor=users["geriatrician"], nurse=users["staff"], relative=users["relative"]
    )


def _admit(home: Home, story: Story, number: int, today: date, users: dict[str, User]) -> Patient:
    def midnight(ago: int) -> datetime:
        return datetime.combine(today - timedelta(days=ago), time(), home.zone)

    patient = Patient.objects.create(
        home=home,
        code=_code(number),
        name=story.name,
        birth_year=today.year - story.age,
        unit=home.units.get(name=_(story.unit)),
        room=story.room,
        height_cm=story.height_cm,
        walking_aid=story.aid,
        created_at=midnight(story.first_ago),
        admitted_on=midnight(story.first_ago).date(),
        wear_consent=WearConsent.RESIDENT,
        wear_consent_on=midnight(story.first_ago).date(),
        wear_consent_recorded_by=users["staff"],
    )
    sensors.give(
        str(FIRST_SERIAL + number),
        patient,
        placement=Placement.LOWER_BACK,
        start=patient.created_at,
        by=users["staff"],
    )
    random = np.random.default_rng(number)
    # The first card holds all the uneventful weeks: it is quicker to store.
    second = min(story.first_ago - story.card_days, story.cards_from_ago)
    changes = range(second, story.last_ago - 1, -story.card_days)
    for first, after in pairwise([story.first_ago, *changes, story.last_ago - 1]):
        days = [
            (story.habits(ago), midnight(ago - 1).timestamp() - midnight(ago).timestamp())
            for ago in range(first, after, -1)
        ]
        began = timezone.now()
        uploaded_at = min(midnight(after) + timedelta(hours=10), began)
        timeline = timeline_of(days, random)
        if story is IN_WHEELCHAIR and after < story.last_ago:
            timeline = corrections.with_doubtful_naps(timeline)
        store_simulated(patient, timeline, midnight(first), uploaded_at=uploaded_at)
        care.review_flags(story, patient, doctor=users["geriatrician"])
        FlagEvent.objects.filter(flag__patient=patient, at__gte=began).update(at=uploaded_at)
        patient.flags.filter(created_at__gte=began).update(created_at=uploaded_at)
        patient.flags.filter(shared_at__gte=began).update(shared_at=uploaded_at)
    patient.recordings.update(sensor=sensor_key(str(FIRST_SERIAL + number)))
    return patient
