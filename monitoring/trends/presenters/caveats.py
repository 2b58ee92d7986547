"""What a reader must know before trusting some days' figures."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analysis.trends import SetupChange
from analysis.trends.doubt import NOTABLE_DOUBT
from monitoring.common.dates import day_words
from monitoring.common.templatetags.display import duration, number
from monitoring.trends.rows import Row


def version_changes(rows: Sequence[Row]) -> list[date]:
    return [
        row["date"] for before, row in pairwise(rows) if row["analysis_version"] != before["analysis_version"]
    ]


def version_words(rows: Sequence[Row]) -> str:
    changes = version_changes(rows)
    words = _(
        "These trends span more than one version of the analysis, which changed on %s. "
        "A step there may come from the software; analysing the older cards again removes it."
    )
    return words % ", ".join(map(day_words, changes[-5:])) if changes else ""


def setup_words(change: SetupChange) -> str:
    if change.carried:
        words = _(
            "The way of measuring changed on %(day)s, during a decline. The usual since then is an estimate, "
            "carried over from before. If it looks wrong, set a new reference period."
        )
        return words % {"day": day_words(change.date)}
    patterns = {
        "analysis": _("The analysis was upgraded on %s, and later days are not compared with earlier ones."),
        "placement": _(
            "The sensor moved to another place on the body on %s, "
            "and later days are not compared with earlier ones."
        ),
        "sensor": _(
            "The figures changed when the sensor did, on %s. "
            "No flag was raised: check whether it is the sensor or the resident."
        ),
    }
    return patterns[change.what] % day_words(change.date)


def _share_of_wear(rows: Sequence[Row], name: str) -> float:
    return float(sum(row[name] for row in rows) / max(sum(row["wear_s"] for row in rows), 1))


def is_doubtful(row: Row) -> bool:
    return bool(row["uncertain_s"] > NOTABLE_DOUBT * row["wear_s"])


def doubt_words(rows: Sequence[Row]) -> str:
    """Each day is judged alone, since three doubtful days among a hundred can change a week's figures."""
    doubtful = list(filter(is_doubtful, rows))
    if not doubtful:
        return ""
    seconds = sum(row["uncertain_s"] for row in doubtful) / len(doubtful)
    words = ngettext(
        "On %(first)s, posture or wear was in doubt for %(time)s. "
        "Figures that depend on it are marked, and raise no flag.",
        "On %(days)d days from %(first)s to %(last)s, posture or wear was in doubt for a mean of %(time)s. "
        "Figures that depend on it are marked, and raise no flag.",
        len(doubtful),
    )
    return words % {
        "days": len(doubtful),
        "first": day_words(doubtful[0]["date"]),
        "last": day_words(doubtful[-1]["date"]),
        "time": duration(seconds),
    }


def sitting_words(rows: Sequence[Row]) -> str:
    share = _share_of_wear(rows, "thigh_s")
    if share >= 0.95:
        return _("Sitting and standing were measured with a thigh sensor.")
    if share < 0.01:
        return _("Sitting and standing were inferred from the trunk sensor alone, so they are less certain.")
    return _(
        "Sitting and standing were measured with a thigh sensor for %(share)s%% of the time worn, and "
        "inferred for the rest. Time upright may differ between the two."
    ) % {"share": number(100 * share)}
