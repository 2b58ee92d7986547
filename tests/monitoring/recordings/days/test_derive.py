from datetime import date, datetime, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.days.measures import FIGURES
from analysis.detectors.findings import Findings
from analysis.events import Events, Label
from monitoring.recordings import tasks
from monitoring.recordings.days import derive
from monitoring.recordings.models import Day, Recording, StaleDays, State
from monitoring.recordings.models.packing import pack, unpack
from monitoring.recordings.outcomes import outcome
from monitoring.recordings.signals import days_changed
from tests.monitoring.cards import (
    HOUR,
    MONDAY,
    column,
    cwa,
    days_of,
    fresh,
    run_worker,
    store,
    timeline,
    upload,
)


def test_a_day_has_a_column_for_every_measure():
    assert set(FIGURES) <= {field.name for field in Day._meta.fields}


def test_each_local_day_gets_one_row(patient):
    recording = store(patient, days_of(2))
    rows = list(patient.days.values_list("date", "wear_s", "walk_s", "steps", "lie_s", "falls", "valid"))
    assert rows == [(date(2025, 3, day), 24 * HOUR, HOUR, 3600, 8 * HOUR, 0, True) for day in (10, 11)]
    assert outcome(recording) == "2 days added."


def test_the_autumn_clock_change_gives_a_25_hour_day(patient):
    store(patient, timeline(("sit", 49 * HOUR)), datetime(2025, 10, 25))
    assert column(patient, "wear_s") == column(patient, "length_s") == {25: 24 * HOUR, 26: 25 * HOUR}


def test_a_day_on_the_bedside_table_is_no_data_and_not_zero(patient):
    recording = store(patient, timeline(("not_worn", 24 * HOUR)))
    day = patient.days.get()
    assert (day.wear_s, day.steps, day.walk_s, day.falls, day.valid) == (0, None, None, None, False)
    assert outcome(recording).startswith("No day added")


def test_two_cards_in_one_day_add_up(patient):
    store(patient, timeline(("flat", 100)), MONDAY.replace(hour=9))
    store(patient, timeline(("flat", 50)), MONDAY.replace(hour=15))
    assert column(patient, "steps") == {10: 150}


def test_a_card_that_was_not_erased_counts_once(patient):
    store(patient, days_of(2))
    second = store(patient, days_of(3))
    assert column(patient, "steps") == {10: 3600, 11: 3600, 12: 3600}
    assert outcome(second).startswith("1 day added. 2 days had data already")


def test_a_trip_out_of_bed_that_ends_on_the_next_card_is_added_to_the_day_before(patient):
    store(patient, timeline(("lie", 24 * HOUR - 60), ("flat", 60)))
    assert column(patient, "night_exits") == {10: 0}
    store(patient, timeline(("flat", 60), ("lie", HOUR)), MONDAY + timedelta(days=1))
    assert column(patient, "night_exits")[10] == 1


def test_a_day_keeps_its_states_and_its_detectors_totals(patient):
    detectors = {
        "dwt": Findings((Label.WALK,), Events.spans([0], [90], Label.WALK)),
        "patterns": Findings((Label.FLAT,), unmet="needs a waist sensor"),
    }
    store(patient, timeline(("flat", 100), ("sit", 200.5)), MONDAY.replace(hour=1), detectors=detectors)
    day = patient.days.get()
    assert [tuple(state) for state in day.states] == [
        (0, 3600, "missing"),
        (3600, 3700, "flat"),
        (3700, 3900.5, "sit"),
        (3900.5, 86400, "missing"),
    ]
    assert day.detectors["dwt"]["totals"] == {"walk_s": 90}
    assert day.detectors["patterns"]["reason"] == "needs a waist sensor"


def test_a_transition_that_began_before_midnight_survives_packing():
    events = Events.of([(-1.2, 2.0, Label.SIT_TO_STAND), (0, 90_000, Label.STAND)])
    assert list(unpack(pack(events))) == list(events)
    with pytest.raises(ValueError, match="newer"):
        unpack(b"\x02" + pack(events)[1:])


def test_adding_a_card_opens_only_its_neighbours_and_leaves_other_days_alone(patient, monkeypatch):
    def add(number):
        with CaptureQueriesContext(connection) as queries:
            store(patient, days_of(2), MONDAY + timedelta(days=2 * number))
        return sum("recordings_" in query["sql"] for query in queries)

    early = [add(number) for number in range(8)][1]
    untouched = list(patient.days.values_list("id", flat=True))[:-1]
    opened, from_bytes = [], derive.from_bytes
    monkeypatch.setattr(derive, "from_bytes", lambda data: opened.append(data) or from_bytes(data))
    assert add(8) == early
    assert len(opened) == 2
    assert list(patient.days.values_list("id", flat=True))[: len(untouched)] == untouched


def test_days_are_not_stored_if_what_follows_from_them_fails(patient):
    def fail(patient, **_):
        assert patient.days.count() == 1
        raise RuntimeError

    days_changed.connect(fail)
    try:
        with pytest.raises(RuntimeError):
            store(patient, days_of(1))
    finally:
        days_changed.disconnect(fail)
    assert not Day.objects.exists()
    assert not Recording.objects.exists()


def test_a_day_carries_the_oldest_analysis_that_reaches_into_it(patient):
    old = store(patient, timeline(("sit", 36 * HOUR)))
    Recording.objects.filter(id=old.id).update(analysis_version=0)
    patient.days.update(analysis_version=0)
    new = store(patient, timeline(("sit", 36 * HOUR)), MONDAY + timedelta(hours=36))
    assert column(patient, "analysis_version") == {10: 0, 11: 0, 12: new.analysis_version}


def test_a_new_rule_for_valid_days_reaches_every_day(patient, home):
    store(patient, timeline(("sit", 15 * HOUR)))  # 8 hours of it in the daytime
    store(patient, timeline(("sit", 15 * HOUR)), datetime(2025, 6, 2))
    assert column(patient, "valid") == {10: False, 2: False}
    home.valid_hours = 8
    home.save()
    tasks.sweep()
    assert column(patient, "valid") == {10: True, 2: True}
    assert not StaleDays.objects.exists()


def test_a_height_entered_later_gives_a_walking_speed(neighbour, tmp_path):
    upload(neighbour, cwa(tmp_path / "a.cwa"))
    neighbour.room = "4"
    neighbour.save()
    assert not StaleDays.objects.exists()
    assert column(neighbour, "speed_mps") == {10: None}
    neighbour.height_cm = 170
    neighbour.save()
    tasks.sweep()
    assert neighbour.days.get().speed_mps > 0


def test_a_sensors_clock_is_read_again_in_the_homes_new_zone(patient, home, tmp_path):
    recording = upload(patient, cwa(tmp_path / "a.cwa"))
    assert recording.start.hour == 8  # nine in Paris
    home.time_zone = "Pacific/Honolulu"
    home.save()
    run_worker()
    tasks.sweep()
    assert (fresh(recording).state, fresh(recording).start.hour) == (State.DONE, 19)
    assert list(column(patient, "wear_s")) == [10]
