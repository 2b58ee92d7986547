"""Sets each check beside the card that covers it. No other code writes a `Comparison`."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime, timedelta

from analysis.checks import matching
from analysis.events import Events
from analysis.timeline.model import Timeline
from monitoring.checks.models import Check, Comparison, Posture, Timing
from monitoring.patients.models import Patient
from monitoring.recordings import sightings
from monitoring.recordings.models import Recording

NEAR = timedelta(seconds=matching.NEAR_S)
WORTH_CORRECTING_S = 30


def compare(patient: Patient, start: datetime, end: datetime) -> None:
    """Score the checks of this time, and with them all others on the same cards. The home must be locked."""
    timed = patient.checks.exclude(timing=Timing.DATE_ONLY)
    if not timed.filter(at__range=(start, end)).exists():
        return
    cards = list(patient.recordings.filter(counted=True, timeline__isnull=False).order_by("sha256", "id"))
    by_card: dict[Recording | None, list[Check]] = defaultdict(list)
    for check in timed:
        by_card[_card_of(check, cards)].append(check)
    for card, checks in by_card.items():
        if any(start <= check.at <= end for check in checks):
            Comparison.objects.filter(bedside__in=checks).delete()
            if card:
                Comparison.objects.bulk_create(_comparisons(patient, card, checks))


def _card_of(check: Check, cards: Sequence[Recording]) -> Recording | None:
    """The nearest in time. Of overlapping cards, the one that days prefer: with a thigh sensor, or longer."""
    near = []
    for place, card in enumerate(cards):
        assert card.start
        assert card.end
        away = max(card.start - check.at, check.at - card.end, timedelta())
        if away <= NEAR:
            near.append((away, not card.thigh_id, card.start - card.end, place))
    return cards[min(near)[-1]] if near else None


def _comparisons(patient: Patient, card: Recording, checks: Sequence[Check]) -> list[Comparison]:
    """Against the answer that no check or correction on this card has touched."""
    timeline = sightings.untaught_timeline(card)
    if timeline is None:
        return []
    assert card.start
    observed = [
        matching.Observed(
            matching.Kind(check.kind),
            at_s=check.at.timestamp() - card.start.timestamp(),
            duration_s=check.duration_s or 0,
            exact=check.timing == Timing.ON_THE_SPOT,
            on_feet=check.posture == Posture.FEET,
        )
        for check in checks
    ]
    matches = matching.match_checks(_without(timeline, card.ignored_time()), observed, patient.height_m)
    return [
        Comparison(bedside=check, recording=card, **asdict(match) | {"posture": match.posture or ""})
        for check, each, match in zip(checks, observed, matches, strict=True)
        # A check just outside this card waits for the next one.
        if match.outcome is not matching.Outcome.NO_SIGNAL
        or 0 <= each.at_s < timeline.seconds - each.duration_s
    ]


def _without(timeline: Timeline, ignored: Events) -> Timeline:
    return replace(
        timeline, states=timeline.states.without(ignored), transitions=timeline.transitions.without(ignored)
    )


@dataclass(frozen=True)
class WrongClock:
    recording: Recording
    ahead_s: int
    checks: int

    @property
    def true_start(self) -> datetime:
        assert self.recording.start
        return self.recording.start - timedelta(seconds=self.ahead_s)


def wrong_clocks(patient: Patient) -> list[WrongClock]:
    """The cards whose checks agree that the clock is off, the newest first."""
    shown = Comparison.objects.filter(bedside__patient=patient, offset_s__isnull=False)
    offsets: dict[Recording, list[float | None]] = defaultdict(list)
    for each in shown.select_related("recording__patient").order_by("-recording__start"):
        offsets[each.recording].append(each.offset_s)
    return [
        WrongClock(card, round(error_s), len(own))
        for card, own in offsets.items()
        if (error_s := matching.clock_error_s(own)) and abs(error_s) >= WORTH_CORRECTING_S
    ]
