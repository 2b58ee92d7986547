"""An estimate of activity energy from posture, pace and walking pattern.

The five-digit codes are those of the 2011 Compendium of Physical Activities (Ainsworth et al., Med Sci
Sports Exerc 43:1575).
"""

import numpy as np

from analysis.events import Events, Label, seconds_within
from analysis.timeline.model import Gait

METS = {
    Label.LIE: 1.0,  # 07010, lying quietly
    Label.SIT: 1.3,  # 07021, sitting quietly
    Label.STAND: 1.3,  # 07040, standing quietly
    Label.WALK: 2.0,  # 17150, household walking
    Label.FLAT: 2.0,
    Label.STAIRS_UP: 4.0,  # 17133, at a slow pace
    Label.STAIRS_DOWN: 3.5,  # 17070
    Label.SLOPE_UP: 5.3,  # 17210, a grade of 1 to 5%
    Label.SLOPE_DOWN: 3.3,  # 17180
}
METS_BY_CADENCE = {70.0: METS[Label.WALK], 103.1: 3.0, 116.4: 4.0, 129.6: 5.0, 142.9: 6.0}
"""Steady level walking at 61 to 85 years (Tudor-Locke et al. 2021, doi:10.1186/s12966-021-01199-4).

The first point is ours: it joins their line to the Compendium's very slow walking.
"""


def met_minutes(states: Events, gait: Gait) -> float:
    """Above lying at rest, so that a night with the sensor on adds nothing."""
    met_s = sum((met - METS[Label.LIE]) * states.only(label).duration_s.sum() for label, met in METS.items())
    steady_s = seconds_within(states.only(Label.WALK, Label.FLAT), gait.start_s, gait.end_s)
    paced = np.interp(gait.cadence_spm, list(METS_BY_CADENCE), list(METS_BY_CADENCE.values()))
    return float(met_s + np.nansum((paced - METS[Label.WALK]) * steady_s)) / 60
