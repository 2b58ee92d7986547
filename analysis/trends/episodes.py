"""From each measure's alarms to flags: one episode is one flag, and repeated falls are another."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date, timedelta
from typing import Any

from analysis.measures import Kind
from analysis.trends.baseline import Usual
from analysis.trends.measures import DECLINES, FALLS

SAME_EPISODE = timedelta(days=14)
FALLS_WINDOW = timedelta(days=30)


@dataclass(frozen=True)
class Evidence:
    measure: str
    kind: Kind
    since: date
    until: date
    value: float
    """The median day from `since` to `until`; for falls, their number."""
    usual: Usual | None = None
    lately: float | None = None
    """The median of the last seven of those days, when there are at least 14."""
    over: bool = False
    """This part has ended, though its flag may go on."""
    unsure_days: int = 0
    """Days from `since` to `until` that were left out for being in doubt, or corrected by staff."""

    @property
    def now(self) -> float:
        return self.value if self.lately is None else self.lately

    @classmethod
    def from_plain(cls, stored: Mapping[str, Any]) -> "Evidence":
        return cls(
            measure=stored["measure"],
            kind=Kind(stored["kind"]),
            since=date.fromisoformat(stored["since"]),
            until=date.fromisoformat(stored["until"]),
            value=stored["value"],
            usual=Usual(**stored["usual"]) if stored["usual"] else None,
            lately=stored["lately"],
            over=stored.get("over", False),
            unsure_days=stored.get("unsure_days", 0),
        )

    def plain(self) -> dict[str, Any]:
        """The form stored as JSON."""
        usual = {name: round(value, 3) for name, value in asdict(self.usual).items()} if self.usual else None
        return {
            "measure": self.measure,
            "kind": self.kind.value,
            "since": self.since.isoformat(),
            "until": self.until.isoformat(),
            "value": round(self.value, 3),
            "usual": usual,
            "lately": None if self.lately is None else round(self.lately, 3),
        } | {name: value for name in ("over", "unsure_days") if (value := getattr(self, name))}


@dataclass(frozen=True)
class Alarm:
    """One measure crossed its threshold."""

    raised: date
    first: Evidence
    """As it stood on the day it was raised."""
    latest: Evidence
    ended: date | None = None
    recovered: bool = False
    """False for an alarm that goes on, or that a reference period, a setup or distrust ended."""
    acute: bool = False
    """It starts a new flag even during an ongoing decline."""

    def active_on(self, day: date) -> bool:
        return self.ended is None or self.ended >= day


@dataclass
class Episode:
    alarms: list[Alarm]
    first: list[Evidence] = field(default_factory=list)
    """All the evidence, from no day after `raised`; the first piece heads the flag."""
    latest: list[Evidence] = field(default_factory=list)

    @property
    def raised(self) -> date:
        return self.alarms[0].raised

    @property
    def ended(self) -> date | None:
        ends = [alarm.ended for alarm in self.alarms if alarm.ended]
        return max(ends) if len(ends) == len(self.alarms) else None

    @property
    def recovered(self) -> bool:
        return all(alarm.recovered for alarm in self.alarms)

    def includes(self, alarm: Alarm) -> bool:
        standing = [each for each in self.alarms if each.active_on(alarm.raised)]
        if not standing:
            return False
        if alarm.raised - self.raised <= SAME_EPISODE:
            return True
        if alarm.first.since <= self.raised:
            return True
        return not alarm.acute and any(each.first.kind in DECLINES for each in standing)


def group_alarms(alarms: Iterable[Alarm]) -> list[Episode]:
    episodes: list[Episode] = []
    for alarm in sorted(alarms, key=lambda alarm: alarm.raised):
        episode = next((each for each in reversed(episodes) if each.includes(alarm)), None)
        if episode:
            episode.alarms.append(alarm)
        else:
            episodes.append(Episode([alarm]))
    return episodes


def repeated_falls(falls: Sequence[date], last_day: date) -> Iterator[Alarm]:
    """Falls that follow each other within 30 days. It ends 30 days after the last of them."""
    runs: list[list[date]] = []
    for day in sorted(falls):
        if runs and day - runs[-1][-1] <= FALLS_WINDOW:
            runs[-1].append(day)
        else:
            runs.append([day])
    for run in runs:
        if len(run) > 1:
            end = run[-1] + FALLS_WINDOW
            over = end <= last_day
            first = falls_evidence([day for day in run if day <= run[1]])
            yield Alarm(run[1], first, falls_evidence(run), end if over else None, over)


def falls_evidence(falls: Sequence[date]) -> Evidence:
    return Evidence(FALLS, Kind.REPEATED_FALLS, min(falls), max(falls), len(falls))
