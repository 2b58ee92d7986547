"""How each sensor is doing, going by its latest cards."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from monitoring.accounts.models import Home
from monitoring.patients.models import DeviceAssignment, sensor_key
from monitoring.recordings.models import Recording
from monitoring.recordings.models.recording import RecordingQuerySet, Symptom, symptoms_in

CARDS_JUDGED = 4
_RECENT = timedelta(days=90)

# The sensor should go when its last card shows the symptom, and this many of its latest cards do.
_REPLACE_AT = {
    Symptom.AXIS: 1,
    Symptom.SIGNAL: 2,
    Symptom.STOPPED_EARLY: 2,
    Symptom.SHORT: 2,
    Symptom.CLOCK_WRONG: 2,
}
_OTHER_ADVICE = {
    Symptom.SIGNAL: gettext_lazy("Replace it if this happens again."),
    Symptom.STOPPED_EARLY: gettext_lazy("Charge it fully, and replace it if this happens again."),
    Symptom.SHORT: gettext_lazy("Check its settings and charge it fully. Replace it if this happens again."),
    Symptom.CLOCK_WRONG: gettext_lazy("Set its clock, and replace it if this happens again."),
    Symptom.CLOCK_DRIFT: gettext_lazy("Set its clock."),
    Symptom.OFF_BODY: gettext_lazy("Check that it is comfortable, and is put back on after washing."),
}


@dataclass(frozen=True)
class Health:
    cards: Sequence[Sequence[Symptom]]
    """What each of the latest cards showed, the newest first."""
    battery_percent: int | None = None
    """At the end of the newest."""

    @property
    def replace(self) -> bool:
        counts = self._counts()
        return any(each in _REPLACE_AT and counts[each] >= _REPLACE_AT[each] for each in self.cards[0])

    @property
    def findings(self) -> list[str]:
        """Such as "Stopped early on 2 of its last 4 cards." """
        found = []
        for symptom, count in self._counts().most_common():
            if count == 1 and symptom in self.cards[0]:
                said = _("%(symptom)s on its last card.")
            else:
                said = ngettext(
                    "%(symptom)s on %(count)d of its last %(cards)d cards.",
                    "%(symptom)s on %(count)d of its last %(cards)d cards.",
                    count,
                )
            found.append(said % {"symptom": symptom.label, "count": count, "cards": len(self.cards)})
        return found

    @property
    def advice(self) -> str:
        """Empty if the last card was sound."""
        if self.replace:
            return _("Give the resident another sensor, and have this one repaired.")
        return " ".join(str(_OTHER_ADVICE[symptom]) for symptom in self.cards[0])

    def _counts(self) -> Counter[Symptom]:
        return Counter(symptom for card in self.cards for symptom in card)


@dataclass(frozen=True)
class FailingSensor:
    assignment: DeviceAssignment
    """With its `device`, its `patient` and their `unit`."""
    health: Health


def recent_cards(home: Home) -> RecordingQuerySet:
    reach = max(_RECENT, timedelta(days=(CARDS_JUDGED + 1) * home.card_interval_days))
    return Recording.objects.filter(home=home, created_at__gt=timezone.now() - reach, replaced_by=None)


def health_of(home: Home, serials: Iterable[str]) -> dict[str, Health]:
    """By `sensor_key`. A sensor with no recent card has no entry."""
    cards = recent_cards(home).filter(sensor__in={sensor_key(serial) for serial in serials})
    latest: dict[str, dict[datetime | None, list[Symptom]]] = {}
    batteries: dict[str, int | None] = {}
    rows = cards.order_by("-end", "-created_at").values_list("sensor", "start", "symptoms", "battery_percent")
    for sensor, start, symptoms, battery_percent in rows:
        # A card that was not erased begins as the one before did, and repeats its faults.
        latest.setdefault(sensor, {}).setdefault(start, symptoms_in(symptoms))
        batteries.setdefault(sensor, battery_percent)
    return {
        sensor: Health(list(found.values())[:CARDS_JUDGED], batteries[sensor])
        for sensor, found in latest.items()
    }


def sensors_to_replace(home: Home, within: Q | None = None) -> list[FailingSensor]:
    """Those that are still being worn. `within` narrows their assignments, say to a unit."""
    unwell = recent_cards(home).filter(symptoms__gt="").values_list("sensor", "symptoms")
    suspects = {sensor for sensor, symptoms in unwell if _REPLACE_AT.keys() & symptoms.split()}
    failing = {key: health for key, health in health_of(home, suspects).items() if health.replace}
    if not failing:
        return []
    worn = DeviceAssignment.objects.filter(within or Q(), device__home=home, end=None)
    ids = [key for key, serial in worn.values_list("id", "device__serial") if sensor_key(serial) in failing]
    found = worn.filter(id__in=ids).select_related("device", "patient__unit").order_by("patient__name", "id")
    return [FailingSensor(each, failing[sensor_key(each.device.serial)]) for each in found]
