"""Which figures lean on time whose posture is not sure. Marks and the search for declines share this rule."""

from typing import Any

from analysis.days.beds import SITTING_UP_S
from analysis.measures import Measure

DOUBT_COLUMNS = ("uncertain_s", "daytime_uncertain_s", "overruled_s")
"""The last is time in which staff overruled an answer that the analysis was sure of."""
NOTABLE_DOUBT = 0.1
"""As a share of the time worn."""
LEAST_DOUBT_S = 300
DAYTIME_DOUBT_S = 900
"""About half of the least rise in daytime lying that raises a flag."""


def leans_on(
    measure: Measure, value: Any, *, wear_s: Any, unsure_s: Any, by_day_s: Any, by_night_s: Any
) -> Any:
    """For one day's numbers, or for arrays of them. The last two are the parts of `unsure_s`.

    Bed against chair decides some figures directly, and those lean on less than `NOTABLE_DOUBT`.
    """
    leans = unsure_s > NOTABLE_DOUBT * wear_s
    if measure.key == "daytime_lie_s":
        leans |= by_day_s > DAYTIME_DOUBT_S
    elif measure.key == "night_exits":
        leans |= by_night_s >= SITTING_UP_S  # so much sitting is a trip
    elif measure.key in ("lie_s", "out_of_bed_s") and measure.watch:
        mildest_change_s = abs(measure.watch.ratios[0] - 1) * (value - measure.worse * unsure_s)
        leans |= (unsure_s > LEAST_DOUBT_S) & (unsure_s > mildest_change_s / 2)
    return leans & measure.of_posture
