"""Bringing a home's own list into the register. Nothing is saved until a person has seen what will be."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext as _

from monitoring.accounts.models import Home, User
from monitoring.audit.log import Action, record
from monitoring.history import versions
from monitoring.patients import phrases, register, units
from monitoring.patients.forms import ERASED_CODE
from monitoring.patients.models import Device, DeviceAssignment, Patient, Placement, Unit, sensor_key
from monitoring.patients.namesakes import alike, any_order, share_a_detail
from monitoring.patients.resident_list import Details, ListedForm, faults_of

_FILLED_IN = ("room", "birth_year", "height_cm", "walking_aid", "admitted_on")
_MADE_CODE = re.compile(r"R\d{3,}")


@dataclass(frozen=True)
class Sensor:
    serial: str
    placement: str
    """Empty if the list does not say; it is then on the trunk."""
    since: date | None

    @property
    def on_thigh(self) -> bool:
        return self.placement == Placement.THIGH

    @property
    def place(self) -> str:
        return str(Placement(self.placement).label) if self.placement else ""


@dataclass(eq=False)
class Person:
    """Somebody on the list."""

    line: str
    listed: Patient
    """Unsaved, with the details to be written."""
    unit: str
    sensors: list[Sensor]
    registered: Patient | None = None


@dataclass
class Plan:
    new: list[Person] = field(default_factory=list)
    completed: list[Person] = field(default_factory=list)
    """Those in the register for whom the list has something that is missing there, with only that."""
    known: list[str] = field(default_factory=list)
    """The names of the others who are already in the register."""
    new_units: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def people(self) -> list[Person]:
        return [*self.new, *self.completed]

    @property
    def sensors(self) -> list[Sensor]:
        return [sensor for person in self.people for sensor in person.sensors]


def plan(home: Home, rows: Mapping[str, Details]) -> Plan:
    """Importing the same list twice adds nobody twice, and nothing in the register is overwritten."""
    outcome = Plan()
    people = _people(rows, outcome)
    _match_with_register(people, list(home.patients.all()), outcome)
    erased = register.erased_codes(home)
    outcome.problems += [
        _on_line(person.line, ERASED_CODE % {"code": person.listed.code})
        for person in outcome.new
        if person.listed.code.casefold() in erased
    ]
    _drop_sensors_in_use(home, outcome)
    outcome.known += [person.listed.name for person in outcome.completed if not _adds_anything(person)]
    outcome.completed = [person for person in outcome.completed if _adds_anything(person)]
    names = {unit.name.casefold(): unit.name for unit in home.units.all()}
    for person in outcome.people:
        if person.unit and person.unit.casefold() not in names:
            outcome.new_units.append(names.setdefault(person.unit.casefold(), person.unit))
        person.unit = person.unit and names[person.unit.casefold()]
    return outcome


@transaction.atomic
def carry_out(home: Home, plan: Plan, *, worn_since: date, placement: str, by: User) -> None:
    """The home must have been locked since the plan was made.

    `worn_since` and `placement` are for sensors of which the list does not say.
    """
    for name in plan.new_units:
        units.save(Unit(home=home, name=name), by=by)
    by_name = {unit.name: unit for unit in home.units.all()}
    for person in plan.people:
        person.listed.unit = by_name.get(person.unit)
    register.admit(home, [person.listed for person in plan.new], by=by)
    for person in plan.completed:
        _complete(person, by)
    devices = {sensor_key(each.serial): each for each in home.devices.all()}
    free_from = dict(home.devices.values_list("id", Max("assignments__end")))
    for person in plan.people:
        for sensor in person.sensors:
            known = devices.get(sensor_key(sensor.serial))
            device = known or Device.objects.create(home=home, serial=sensor.serial)
            since = datetime.combine(sensor.since or worn_since, time(), home.zone)
            start = max(since, free_from.get(device.id) or since)
            patient = person.registered or person.listed
            device.assignments.create(patient=patient, placement=sensor.placement or placement, start=start)
            record(by, Action.CHANGE, patient, phrases.SENSOR_GIVEN(serial=device.serial))


def _complete(person: Person, by: User) -> None:
    assert person.registered
    names = [name for name in ("unit", *_FILLED_IN) if getattr(person.listed, name)]
    for name in names:
        setattr(person.registered, name, getattr(person.listed, name))
    if names:
        with versions.changing(person.registered, by=by):
            person.registered.save(update_fields=names)
        record(
            by, Action.CHANGE, person.registered, phrases.DETAILS_FILLED_IN(fields=phrases.details(*names))
        )


def _people(rows: Mapping[str, Details], outcome: Plan) -> list[Person]:
    """Lines about one person, such as one for each of their sensors, are taken together."""
    people: list[Person] = []
    by_code: dict[str, Person] = {}
    by_name: dict[str, list[Person]] = {}
    wearers: dict[str, Person] = {}
    for line, details in rows.items():
        form = ListedForm(details)
        if faults := list(faults_of(form)):
            outcome.problems += [_on_line(line, fault) for fault in faults]
            continue
        person = _person(line, form.instance, form.cleaned_data)
        code, namesakes = (
            person.listed.code.casefold(),
            by_name.setdefault(any_order(person.listed.name), []),
        )
        earlier = by_code.get(code) or next(
            (each for each in namesakes if alike(person.listed, each.listed)), None
        )
        if earlier is None:
            if namesakes:
                said = _("Lines %(one)s and %(other)s have the same name, and are taken for two people.")
                outcome.doubts.append(said % {"one": namesakes[0].line, "other": line})
            people.append(person)
            namesakes.append(person)
        elif _merge(earlier, person):
            said = _("Lines %(one)s and %(other)s are taken for one person, %(name)s.")
            outcome.doubts.append(said % {"one": earlier.line, "other": line, "name": earlier.listed.name})
        else:
            said = _("It repeats line %s. Remove one, or give each a code of their own.") % earlier.line
            outcome.problems.append(_on_line(line, said))
        if code:
            by_code.setdefault(code, earlier or person)
        for sensor in person.sensors:
            if (wearer := wearers.setdefault(sensor_key(sensor.serial), earlier or person)) not in (
                earlier,
                person,
            ):
                said = _("Sensor %(serial)s is also on line %(line)s.")
                outcome.problems.append(_on_line(line, said % {"serial": sensor.serial, "line": wearer.line}))
    return people


def _person(line: str, listed: Patient, cleaned: Mapping[str, Any]) -> Person:
    sensors = [
        Sensor(cleaned["sensor"], cleaned["placement"], cleaned["worn_since"]),
        Sensor(cleaned["thigh_sensor"], Placement.THIGH, cleaned["worn_since"]),
    ]
    return Person(line, listed, cleaned["unit_name"], [sensor for sensor in sensors if sensor.serial])


def _merge(first: Person, second: Person) -> bool:
    """False if they contradict each other."""
    pairs = [(getattr(first.listed, name), getattr(second.listed, name)) for name in ("code", *_FILLED_IN)]
    pairs += [(any_order(first.listed.name), any_order(second.listed.name)), (first.unit, second.unit)]
    if any(one and other and str(one).casefold() != str(other).casefold() for one, other in pairs):
        return False
    sensors = {sensor_key(each.serial): each for each in (*second.sensors, *first.sensors)}.values()
    if len({sensor.on_thigh for sensor in sensors}) < len(sensors):
        return False
    for name in ("code", *_FILLED_IN):
        setattr(first.listed, name, getattr(first.listed, name) or getattr(second.listed, name))
    first.unit, first.sensors = first.unit or second.unit, list(sensors)
    return True


def _match_with_register(people: Iterable[Person], residents: list[Patient], outcome: Plan) -> None:
    by_code = {patient.code.casefold(): patient for patient in residents}
    by_name: dict[str, list[Patient]] = {}
    for patient in residents:
        by_name.setdefault(any_order(patient.name), []).append(patient)
    claimed: set[Patient] = set()
    for person in people:
        listed = person.listed
        namesakes = by_name.get(any_order(listed.name), [])
        if (holder := by_code.get(listed.code.casefold())) and holder not in namesakes:
            said = _("%(name)s already has the code %(code)s.") % {"name": holder, "code": holder.code}
            outcome.problems.append(_on_line(person.line, said))
        elif found := [holder] if holder else [each for each in namesakes if _is_registered_as(listed, each)]:
            found = [each for each in found if share_a_detail(listed, each)] or found
            if len(found) == 1 and not found[0].archived and found[0] not in claimed:
                claimed.add(found[0])
                outcome.completed.append(_only_what_is_missing(person, found[0]))
            else:
                outcome.known.append(listed.name)
        else:
            outcome.new.append(person)
            outcome.doubts += _namesake_doubts(namesakes)


def _namesake_doubts(namesakes: Iterable[Patient]) -> Iterator[str]:
    said = _(
        "The name %(name)s is already in the register, with the code %(code)s. "
        "If this is the same person, take them out of the list first."
    )
    return (said % {"name": each, "code": each.code} for each in namesakes)


def _only_what_is_missing(person: Person, registered: Patient) -> Person:
    missing = {name: getattr(person.listed, name) for name in _FILLED_IN if not getattr(registered, name)}
    listed = Patient(name=registered.name, code=registered.code, **missing)
    return Person(person.line, listed, "" if registered.unit_id else person.unit, person.sensors, registered)


def _adds_anything(person: Person) -> bool:
    return bool(person.unit or person.sensors or any(getattr(person.listed, name) for name in _FILLED_IN))


def _drop_sensors_in_use(home: Home, outcome: Plan) -> None:
    """A list may be out of date, so it takes no sensor away from anybody."""
    worn = list(
        DeviceAssignment.objects.filter(device__home=home, end=None).select_related("device", "patient")
    )
    by_serial = {sensor_key(each.device.serial): each for each in worn}
    by_wearer = {(each.patient, each.placement == Placement.THIGH): each for each in worn}
    said = _("Sensor %(serial)s is not given to %(name)s, because %(wearer)s has sensor %(worn)s.")
    for person in outcome.people:
        for sensor in list(person.sensors):
            same = by_serial.get(sensor_key(sensor.serial))
            if in_the_way := same or (
                person.registered and by_wearer.get((person.registered, sensor.on_thigh))
            ):
                person.sensors.remove(sensor)
                if not same or same.patient != person.registered:
                    names = {"name": person.listed, "wearer": in_the_way.patient, "worn": in_the_way.device}
                    outcome.doubts.append(said % {"serial": sensor.serial, **names})


def _is_registered_as(listed: Patient, namesake: Patient) -> bool:
    """Two different codes mean two people, unless the register's code was generated here."""
    if listed.code:
        return bool(_MADE_CODE.fullmatch(namesake.code)) and share_a_detail(listed, namesake)
    return alike(listed, namesake)


def _on_line(line: str, fault: str) -> str:
    return _("Line %(line)s: %(fault)s") % {"line": line, "fault": fault}
