"""How many residents declined, held or recovered, by unit."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from uuid import UUID

import numpy as np
from django.db.models import Q

from analysis.trends import BASELINE_DAYS
from monitoring.accounts.models import Home
from monitoring.overview.census import Census
from monitoring.trends.models import Flag, Outcome, Review

MONTHS = 3
LEAST_DAYS = 14
"""With fewer valid days after a baseline, the absence of a flag says too little."""


@dataclass(frozen=True)
class Autonomy:
    declined: int = 0
    held: int = 0
    recovered: int = 0
    unknown: int = 0


def autonomy_by_place(home: Home, census: Census, first: date, last: date) -> dict[int, Counter[str]]:
    """Counts of `Autonomy`'s fields. A resident counts once, in the unit where they spent their last day."""
    days = census.columns(first, last)
    present, valid = census.present[:, days], census.valid & census.present
    earlier, within = valid[:, : days.start].sum(axis=1), valid[:, days].sum(axis=1)
    enough = (within - np.maximum(BASELINE_DAYS - earlier, 0) >= LEAST_DAYS).tolist()
    last_day = present.shape[1] - 1 - present[:, ::-1].argmax(axis=1)
    places = census.unit[:, days][np.arange(len(present)), last_day].tolist()
    lived_here, flagged = present.sum(axis=1).tolist(), _flagged(home, first, last)
    counts: dict[int, Counter[str]] = {}
    for key, row in census.rows.items():
        if lived_here[row]:
            course = flagged.get(key) or ("held" if enough[row] else "unknown")
            counts.setdefault(places[row], Counter())[course] += 1
    return counts


def _flagged(home: Home, first: date, last: date) -> dict[UUID, str]:
    """A flag that was closed without a recovery, as by a new reference period, is still a decline."""
    upheld = Flag.objects.found().exclude(review=Review.DISMISSED, news=False)
    lasting = Q(outcome=Outcome.ONGOING) | Q(ended__gte=first) | Q(until__gte=first)
    flags = upheld.filter(lasting, patient__home=home, raised__lte=last).order_by()
    found: dict[UUID, str] = {}
    for key, outcome, ended in flags.values_list("patient", "outcome", "ended"):
        if outcome == Outcome.RECOVERED and ended and ended <= last:
            found.setdefault(key, "recovered")
        else:
            found[key] = "declined"
    return found
