"""Simulated checks at the bedside. What was "seen" is the simulated timeline with errors drawn at random."""

from collections.abc import Mapping
from datetime import timedelta

import numpy as np

from analysis.checks.matching import NEAR_S
from analysis.days.bouts import measure_walks, walking_bouts
from analysis.events import Label
from monitoring.accounts.models import User
from monitoring.checks.comparing import compare
from monitoring.checks.forms import new_check
from monitoring.checks.models import Check, Kind, Posture
from monitoring.demo import stories
from monitoring.history import versions
from monitoring.patients.models import Patient, WalkingAid
from monitoring.recordings.sightings import untaught_timeline

WALKS = 5
_STEPS_LOST = {WalkingAid.ROLLATOR.value: 0.06, WalkingAid.FRAME.value: 0.12}
_RESTS = {Label.LIE: Posture.BED, Label.SIT: Posture.CHAIR}


def add_checks(patients: Mapping[stories.Story, Patient], *, nurse: User) -> None:
    random = np.random.default_rng(0)
    for story, patient in patients.items():
        if story is stories.BACK:
            _give_a_stick(patient, nurse)
        elif story is not stories.NEWCOMER:
            _check(patient, random, nurse, clock_ahead_s=180 if story is stories.STABLE else 0)


def _give_a_stick(patient: Patient, nurse: User) -> None:
    """He came back from hospital with it, so To do asks for a counted walk."""
    stored = Patient.objects.filter(id=patient.id)
    stored.update(walking_aid=WalkingAid.NONE)
    with versions.changing(patient, by=nurse):
        stored.update(walking_aid=patient.walking_aid)


def _check(patient: Patient, random: np.random.Generator, nurse: User, *, clock_ahead_s: float) -> None:
    """On the resident's last card. They teach nothing, since it has no original to analyse again."""
    card = patient.recordings.latest("end")
    timeline = untaught_timeline(card)
    assert timeline
    assert card.span
    start, checks = card.span[0], []

    def add(at_s: float, kind: Kind, **seen: object) -> None:
        check = new_check(patient)
        check.at = check.created_at = start + timedelta(seconds=round(at_s - clock_ahead_s))
        for name, value in {"kind": kind, "author": nurse, **seen}.items():
            setattr(check, name, value)
        checks.append(check)

    for label, posture in _RESTS.items():
        rests = timeline.states.only(label)
        for middle_s in rests[rests.duration_s > 4 * NEAR_S].middle_s[1:2]:
            add(middle_s, Kind.SEEN, posture=posture)
    walks = measure_walks(walking_bouts(timeline.states), timeline.steps_s, timeline.gait, patient.height_m)
    lone = [
        walk
        for before, walk, after in zip(walks, walks[1:], walks[2:], strict=False)
        if min(walk.start_s - before.start_s, after.start_s - walk.start_s) > NEAR_S + abs(clock_ahead_s)
        and 15 < walk.end_s - walk.start_s < 120
    ]
    for walk in lone[:: max(len(lone) // WALKS, 1)][:WALKS]:
        seconds = round(walk.end_s - walk.start_s + random.normal(0, 0.5), 1)
        steps = (walk.steps or 0) * (1 + random.normal(_STEPS_LOST.get(patient.walking_aid, 0), 0.04))
        metres = walk.speed_mps and round(seconds * (walk.speed_mps + random.normal(0, 0.06)))
        at_s = walk.start_s + random.normal(0, 1)
        add(at_s, Kind.WALK, duration_s=seconds, steps=round(steps), distance_m=metres)
    Check.objects.bulk_create(checks)
    compare(patient, *card.span)
