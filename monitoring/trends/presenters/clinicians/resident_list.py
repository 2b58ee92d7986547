"""The lines of one page of Residents, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import TypeVar
from uuid import UUID

from django.db.models import Q

from monitoring.accounts.models import Home
from monitoring.falls.models import Fall
from monitoring.trends.models import Flag, Instruction, Outcome, Summary
from monitoring.trends.models.flag import UNREVIEWED
from monitoring.trends.models.summary import SPARKLINE_DAYS
from monitoring.trends.presenters.clinicians.triage import Entry
from monitoring.trends.presenters.status import RECENT_RECOVERY, ResidentStatus

Owned = TypeVar("Owned", Flag, Fall, Instruction)

WIDTH, HEIGHT, TOP_INDEX = 168, 44, 140
_XS = [f"{WIDTH * at / (SPARKLINE_DAYS - 1):.1f}" for at in range(SPARKLINE_DAYS)]
_YS = [f"{HEIGHT * (1 - value / TOP_INDEX):.1f}" for value in range(TOP_INDEX + 1)]


def resident_statuses(home: Home, shown: Sequence[Entry]) -> list[ResidentStatus]:
    today, ids = home.today(), [UUID(entry.key) for entry in shown]
    theirs = Q(patient__in=ids)
    patients = home.patients.only("home", "code", "name", "room", "archived").in_bulk(ids)
    summaries = Summary.objects.defer("baselines").in_bulk(ids)
    current = Q(outcome=Outcome.ONGOING) | Q(outcome=Outcome.RECOVERED, ended__gte=today - RECENT_RECOVERY)
    flags = _by_patient(
        Flag.objects.filter(theirs, current | UNREVIEWED).defer(
            "carried", "shared_as", "shared_at", "created_at", "topics", "reviewed_evidence"
        )
    )
    falls = _by_patient(Fall.objects.confirmed().recent(today).filter(theirs).defer("signal"))
    unfinished = Instruction.objects.filter(theirs, read_at=None, withdrawn_at=None)
    instructions = _by_patient(unfinished.select_related("done_by"))
    return [
        ResidentStatus(
            patients[key],
            today,
            summaries.get(key) or Summary(patient_id=key),
            entry.absences,
            flags=flags.get(key, ()),
            possible_falls=entry.possible_falls,
            gave_sensor_back=entry.gave_sensor_back,
            recent_falls=falls.get(key, ()),
            instructions=instructions.get(key, ()),
            reference_start=entry.reference_start,
            review_due_since=entry.review_due_since,
        )
        for key, entry in zip(ids, shown, strict=True)
        if key in patients  # unless erased a moment ago
    ]


def _by_patient(rows: Iterable[Owned]) -> dict[UUID, list[Owned]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.patient_id].append(row)
    return grouped


@dataclass(frozen=True)
class Sparkline:
    """SVG for the index over the eight weeks to today. A gap in the data is a gap in the line."""

    path: str
    end: tuple[str, str]
    usual_y: str = _YS[100]


def sparklines(shown: Sequence[ResidentStatus]) -> list[Sparkline | None]:
    return [_sparkline(each.summary.sparkline, each.summary.last_valid_day, each.today) for each in shown]


def _sparkline(values: Sequence[int | None], last: date | None, today: date) -> Sparkline | None:
    stale_days = max((today - last).days, 0) if last else SPARKLINE_DAYS
    points = [
        None if value is None else (_XS[at], _YS[min(value, TOP_INDEX)])
        for at, value in enumerate(values[stale_days:])
    ]
    runs = [[point for point in run if point] for known, run in groupby(points, key=bool) if known]
    if not runs:
        return None
    return Sparkline(" ".join("M" + " ".join(map(",".join, run)) for run in runs), runs[-1][-1])
