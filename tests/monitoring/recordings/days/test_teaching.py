"""What staff say teaches the analysis. These cards are real files."""

from datetime import timedelta
from uuid import uuid4

import pytest

from analysis.events import Label
from analysis.resting.told import Mobility
from monitoring.history import versions
from monitoring.patients.models import Patient, WalkingAid
from monitoring.recordings import corrections, sightings
from monitoring.recordings.days import reteach
from monitoring.recordings.days.teaching import Knowledge
from monitoring.recordings.models import Recording, State
from tests.monitoring.cards import MONDAY, add_card, catch_up, column, fresh, paris, recliner_cwa, upload

EVENING = MONDAY.replace(hour=20)
DAY, MINUTE = timedelta(days=1), timedelta(minutes=1)


@pytest.fixture
def card(tmp_path):
    return lambda day, serial=7: recliner_cwa(
        tmp_path / f"{serial}-{day}.cwa", start=EVENING + day * DAY, serial=serial, seed=day
    )


def correct_second_rest(patient, by, place="chair"):
    return sightings.correct(
        patient, paris(EVENING + 43 * MINUTE), paris(EVENING + 81 * MINUTE), place, by=by
    )


def in_doubt(patient):
    return [day for day, seconds in column(patient, "uncertain_s").items() if seconds > 600]


def test_one_correction_teaches_every_card_once_and_its_undoing_unteaches_them(patient, staff, card):
    first, _second = upload(patient, card(0)), upload(patient, card(1))
    before = column(patient, "uncertain_s")
    assert in_doubt(patient) == [10, 11]
    correction = correct_second_rest(patient, staff)
    assert not reteach.refresh_one()  # more corrections may follow
    assert not Recording.objects.in_progress().exists()
    catch_up()
    assert in_doubt(patient) == []
    assert sightings.untaught_timeline(fresh(first)).uncertain.duration_s.sum() == pytest.approx(
        before[10], abs=1
    )

    # The same chair again is no news to the other card.
    again = sightings.correct(
        patient, paris(EVENING + 2 * MINUTE), paris(EVENING + 40 * MINUTE), "chair", by=staff
    )
    catch_up(analyse=False)
    assert list(Recording.objects.in_progress()) == [first]

    for each in (again, correction):
        sightings.undo(fresh(each), by=staff)
    assert in_doubt(patient) == [10]
    catch_up()
    assert column(patient, "uncertain_s") == before


def test_a_check_teaches_the_same_whichever_card_comes_first(patient, home, card):
    other = Patient.objects.create(home=home, code="R2", name="Bernard")
    for serial, (resident, order) in enumerate([(patient, (0, 1)), (other, (1, 0))], 7):
        sightings.see(resident, paris(EVENING + 60 * MINUTE), "chair", check_id=uuid4())
        for day in order:
            upload(resident, card(day, serial))
        assert 11 not in in_doubt(resident)
    for name in ("sit_s", "lie_s", "uncertain_s"):
        assert column(patient, name) == column(other, name)


def test_a_correction_outlives_another_analysis_with_another_clock(patient, staff, card):
    recording = upload(patient, card(0))
    correct_second_rest(patient, staff, "bed")
    corrections.set_start(recording, EVENING + DAY - timedelta(hours=6), by=staff)
    catch_up()
    assert fresh(recording).state == State.DONE
    assert patient.days.get().states.only(Label.LIE).covers([15 * 3600]).all()


def test_a_walking_aid_is_told_from_when_it_was_recorded(patient, staff):
    old, recent = add_card(patient, ago=60), add_card(patient, ago=1)

    def told():
        return [Knowledge(fresh(patient)).teaching(each, each.span).mobility for each in (old, recent)]

    assert told() == [None, None]
    for aid, expected in [
        (WalkingAid.FRAME, [Mobility.WALKS, Mobility.WALKS]),
        (WalkingAid.BED, [Mobility.WALKS, Mobility.BED]),
    ]:
        with versions.changing(patient, by=staff):
            patient.walking_aid = aid
            patient.save()
        assert told() == expected


def test_a_new_walking_aid_has_the_card_analysed_again_while_the_flags_wait(patient, card):
    recording = upload(patient, card(0))
    patient.walking_aid = WalkingAid.WHEELCHAIR
    patient.save()
    catch_up(analyse=False)
    assert reteach.is_under_way(patient.id)
    catch_up()
    assert (fresh(recording).timeline.told["mobility"], reteach.is_under_way(patient.id)) == (
        "wheelchair",
        False,
    )
