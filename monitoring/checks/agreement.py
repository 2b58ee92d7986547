"""Agreement for a resident or a home, and the figures that a resident's checks speak against."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analysis.checks.agreement import FEWEST, Agreement, Pair, agreement, disagreeing
from monitoring.checks.models import Check, Timing
from monitoring.common.templatetags.display import number
from monitoring.patients.models import Patient, WalkingAid

PERIOD = timedelta(days=365)


@dataclass(frozen=True)
class Report:
    overall: Agreement
    by_aid: list[tuple[str, Agreement]]
    residents: int
    waiting: int
    """Checks whose card has not come."""

    @property
    def sentence(self) -> str:
        overall, steps = self.overall, self.overall.steps_percent
        words = {
            "agreed": overall.agreed,
            "sightings": overall.sightings,
            "walks": len(steps.values),
            "found": number(100 + (steps.mean or 0)),
            "spread": number(steps.spread),
            "fewest": FEWEST,
        }
        if overall.posture_percent is None and steps.mean is None:
            sentence = _(
                "There are too few checks to tell how right the sensor is: "
                "it takes %(fewest)d sightings or %(fewest)d counted walks."
            )
        elif steps.mean is None:
            sentence = _(
                "Posture agreed in %(agreed)d of %(sightings)d sightings, "
                "and there are too few counted walks to tell about steps."
            )
        elif overall.posture_percent is None:
            sentence = _(
                "In %(walks)d counted walks the sensor found %(found)s%% of the steps on average, "
                "give or take %(spread)s%%, and there are too few sightings to tell about posture."
            )
        else:
            sentence = _(
                "Posture agreed in %(agreed)d of %(sightings)d sightings, and in %(walks)d counted walks "
                "the sensor found %(found)s%% of the steps on average, give or take %(spread)s%%."
            )
        return sentence % words


def report(checks: QuerySet[Check]) -> Report:
    """Over the last year. One query."""
    by_aid: dict[str, list[Pair]] = defaultdict(list)
    residents, waiting = set(), 0
    for patient_id, aid, pair in _pairs(checks):
        if pair.outcome:
            by_aid[aid].append(pair)
            residents.add(patient_id)
        else:
            waiting += 1
    names = {**dict(WalkingAid.choices), WalkingAid.NONE: _("No aid"), "": _("Aid not recorded")}
    return Report(
        overall=agreement([pair for pairs in by_aid.values() for pair in pairs]),
        by_aid=[(str(name), agreement(by_aid[aid])) for aid, name in names.items() if aid in by_aid],
        residents=len(residents),
        waiting=waiting,
    )


def _pairs(checks: QuerySet[Check]) -> Iterator[tuple[object, str, Pair]]:
    """The resident, the aid and the pair, the oldest first. Its outcome is None until the card comes."""
    lately = checks.filter(at__gte=timezone.now() - PERIOD).exclude(timing=Timing.DATE_ONLY)
    rows = lately.annotate(seen_speed_mps=F("distance_m") / F("duration_s")).values_list(
        "patient_id",
        "walking_aid",
        "kind",
        "comparison__outcome",
        "posture",
        "comparison__posture",
        "steps",
        "comparison__steps",
        "seen_speed_mps",
        "comparison__speed_mps",
        "comparison__rises",
    )
    return ((row[0], row[1], Pair._make(row[2:])) for row in rows.order_by("at"))


def disagreements(patient: Patient) -> dict[str, str]:
    """A sentence for each figure, by its key, that the resident's latest checks speak against. One query."""
    pairs = [pair for _patient, _aid, pair in _pairs(patient.checks.all()) if pair.scored]
    found = {}
    if against := disagreeing([pair.steps_agree for pair in pairs]):
        found["steps"] = ngettext(
            "The sensor missed or miscounted the last walk that was checked.",
            "The sensor missed or miscounted the last walks that were checked: %(count)d of %(total)d.",
            against[1],
        ) % {"count": against[0], "total": against[1]}
    if against := disagreeing([pair.speed_agrees for pair in pairs]):
        found["speed_mps"] = ngettext(
            "The sensor's speed was far from that of the last timed walk.",
            "The sensor's speed was far from that of the last timed walks: %(count)d of %(total)d.",
            against[1],
        ) % {"count": against[0], "total": against[1]}
    if against := disagreeing([pair.rises_agree for pair in pairs]):
        found["sit_to_stand"] = ngettext(
            "The sensor miscounted the last test of five chair rises.",
            "The sensor miscounted the last tests of five chair rises: %(count)d of %(total)d.",
            against[1],
        ) % {"count": against[0], "total": against[1]}
    # The first sighting that disagrees teaches the analysis, which may then be right.
    if against := disagreeing([pair.posture_agrees for pair in pairs], at_least=2):
        words = _("The sensor's posture was not the one seen in %(count)d of the last %(total)d sightings.")
        found["lie_s"] = found["sit_s"] = words % {"count": against[0], "total": against[1]}
    return found
