"""When to suggest that a resident's figures be not trusted."""

from dataclasses import dataclass
from datetime import date
from statistics import median
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.translation import gettext as _

from analysis.trends.measures import WATCHED
from monitoring.checks.agreement import disagreements
from monitoring.patients.models import WalkingAid
from monitoring.trends.presenters.record import Record

RECENT_DAYS, FEWEST_DAYS = 14, 3
RISES_ALL_DAY = 8
_WRONG_WITH = {
    "steps": ("walk_s",),
    "sit_to_stand": ("daytime_sit_to_stand",),
    "lie_s": ("daytime_lie_s", "out_of_bed_s"),
}
"""The other figures that a check speaks against when it speaks against this one."""


@dataclass(frozen=True)
class Suggestion:
    why: str
    url: str


def suggestions(record: Record) -> list[Suggestion]:
    """One query. There is none for a figure that is already not trusted."""
    settled = {key for each in record.distrusts for key in each.keys}

    def suggestion(why: str, keys: list[str], start: date) -> Suggestion:
        query = urlencode({"figure": keys, "date": start.isoformat()}, doseq=True)
        return Suggestion(why, f"{reverse('trends:add_distrust', args=[record.patient.id])}?{query}")

    against = {key: why for key, why in disagreements(record.patient).items() if key not in settled}
    keys_of: dict[str, list[str]] = {}
    for key, why in against.items():
        keys_of.setdefault(why, []).extend((key, *_WRONG_WITH.get(key, ())))
    found = [suggestion(why, keys, record.status.today) for why, keys in keys_of.items()]
    if "steps" not in settled | against.keys() and (start := _rises_without_steps_since(record)):
        why = _(
            "They have a walking frame and rise all day, but have almost no steps. "
            "The sensor can miss a slow shuffle: count a walk at the bedside to find out."
        )
        found.append(suggestion(why, ["steps", *_WRONG_WITH["steps"]], start))
    return found


def _rises_without_steps_since(record: Record) -> date | None:
    """The first of the recent days that show it."""
    if record.patient.walking_aid not in (WalkingAid.FRAME, WalkingAid.ROLLATOR):
        return None
    rows = [row for row in record.rows if row["valid"] and None not in (row["steps"], row["sit_to_stand"])]
    rows = rows[-RECENT_DAYS:]
    if len(rows) < FEWEST_DAYS or median(row["sit_to_stand"] for row in rows) < RISES_ALL_DAY:
        return None
    few = [row["date"] for row in rows if row["steps"] < WATCHED["steps"].min_usual]
    return few[0] if len(few) > len(rows) / 2 else None
