"""Ten simulated residents. A story says how a person lives each day; no flag is written here."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

from django.utils.translation import gettext_noop

from analysis.simulation.routine import Habits
from analysis.simulation.sample import SAMPLE_HABITS
from monitoring.patients.models import WalkingAid

DAYS = 16 * 7 - 1
"""With today, sixteen weeks."""
SAMPLE_CARD_DAYS = 2
GARDEN, UPSTAIRS = gettext_noop("Garden wing"), gettext_noop("First floor")
IN_HOSPITAL = (16, 7)
"""The days of leaving and of return."""


@dataclass(frozen=True)
class Story:
    """Days are counted back from the day on which the demo is made."""

    name: str
    age: int
    unit: str
    room: str
    height_cm: int
    aid: WalkingAid
    habits: Callable[[int], Habits]
    first_ago: int = DAYS
    last_ago: int = 1
    cards_from_ago: int = 6
    """Cards come one at a time from here, so that a flag is shown and reviewed when it would have been."""
    card_days: int = 7


def _between(well: Habits, ill: Habits, share: float) -> Habits:
    share = min(max(share, 0), 1)
    names = [each.name for each in fields(Habits) if each.name not in ("off", "fall")]
    return replace(
        well, **{name: (1 - share) * getattr(well, name) + share * getattr(ill, name) for name in names}
    )


def _stable(ago: int) -> Habits:
    with_her_daughter = 44 <= ago <= 47
    usual = Habits(walk_min=58, outings=21, speed_mps=0.92, cadence_spm=104, rise_s=1.8, nap_min=30)
    return replace(usual, off=(0, 24)) if with_her_daughter else usual


def _gradual_decline(ago: int) -> Habits:
    frail = Habits(17, 11, stand_s=170, nap_min=140, speed_mps=0.55, cadence_spm=84, rise_s=3.2)
    return _between(Habits(walk_min=42, outings=18), frail, (62 - ago) / 62)


def _sudden_illness(ago: int) -> Habits:
    well = Habits(walk_min=46, outings=19, speed_mps=0.82, cadence_spm=99, rise_s=2.0)
    ill = Habits(13, 9, stand_s=150, nap_min=290, night_trips=3.8, speed_mps=0.64, cadence_spm=88, rise_s=2.7)
    return replace(ill if ago <= 7 else well, fall=(17.5, 260) if ago == 3 else None)


def _fall_and_recovery(ago: int) -> Habits:
    well = Habits(walk_min=34, outings=16, speed_mps=0.68, cadence_spm=92, rise_s=2.4)
    sore = Habits(9, 8, stand_s=150, nap_min=200, speed_mps=0.45, cadence_spm=76, rise_s=3.6)
    if ago >= 58:
        return replace(well, fall=(19, 540) if ago == 58 else None)
    return _between(sore, well, (48 - ago) / 22)


def _wheelchair(ago: int) -> Habits:
    usual = Habits(walk_min=0, outings=8, stand_s=25, nap_min=80, night_trips=0.4, rise_s=3.8)
    return replace(usual, night_trips=3.6) if ago <= 19 else usual


def _in_bed(ago: int) -> Habits:
    """Staff turn her, and for some weeks did so too seldom."""
    return Habits(walk_min=0, outings=0, turn_min=215 if 12 <= ago <= 33 else 125, moving_share=0.08)


def _hospital_stay(ago: int) -> Habits:
    left, back = IN_HOSPITAL
    well = Habits(walk_min=38, outings=17, speed_mps=0.74)
    weak = Habits(32, 15, stand_s=200, nap_min=60, speed_mps=0.7, cadence_spm=93, rise_s=2.35)
    if back <= ago <= left:
        return replace(
            well, off=(11, 24) if ago == left else (0, 24), fall=(9, 1500) if ago == left else None
        )
    return well if ago > left else weak


def _irregular_wearer(ago: int) -> Habits:
    usual = Habits(walk_min=50, outings=18, speed_mps=0.85, cadence_spm=100)
    hours_off = [
        (0, 8.5),
        (9, 24),
        (0, 8),
        (0, 24),
        (12, 14.5),
        (0, 15),
        (0, 9),
        (10, 20),
        (0, 24),
        (0, 8),
        (13, 24),
    ]
    return replace(usual, off=hours_off[(7 * ago + ago // 9) % len(hours_off)])


def _newcomer(ago: int) -> Habits:
    return SAMPLE_HABITS


def _with_a_frame(ago: int) -> Habits:
    return Habits(26, 14, speed_mps=0.55)


# Her cards are as short as the sample cards that follow them, which would otherwise be questioned.
NEWCOMER = Story(
    "Irène Vidal", 81, GARDEN, "3", 161, WalkingAid.NONE, _newcomer, 11, 5, 11, card_days=SAMPLE_CARD_DAYS
)
STABLE = Story("Odette Laurent", 84, UPSTAIRS, "11", 158, WalkingAid.NONE, _stable)
DECLINING = Story(
    "Marguerite Bell", 88, GARDEN, "7", 160, WalkingAid.STICK, _gradual_decline, cards_from_ago=41
)
ILL = Story("Harold Finch", 86, UPSTAIRS, "14", 174, WalkingAid.NONE, _sudden_illness)
RECOVERED = Story(
    "Rosa Almeida",
    90,
    GARDEN,
    "2",
    154,
    WalkingAid.ROLLATOR,
    _fall_and_recovery,
    last_ago=2,
    cards_from_ago=61,
)
IN_WHEELCHAIR = Story(
    "Walter Novak", 91, GARDEN, "5", 178, WalkingAid.WHEELCHAIR, _wheelchair, last_ago=3, cards_from_ago=20
)
IRREGULAR = Story("Samuel Osei", 79, UPSTAIRS, "12", 180, WalkingAid.NONE, _irregular_wearer, last_ago=2)
OVERDUE = Story(
    "Edith Marsh", 87, UPSTAIRS, "16", 163, WalkingAid.FRAME, _with_a_frame, last_ago=18, cards_from_ago=24
)
IN_BED = Story("Agnes Whitlock", 95, GARDEN, "1", 156, WalkingAid.NONE, _in_bed, first_ago=69)
BACK = Story("Tomasz Wrona", 83, UPSTAIRS, "18", 176, WalkingAid.STICK, _hospital_stay, first_ago=69)

STORIES = (STABLE, DECLINING, ILL, RECOVERED, IN_WHEELCHAIR, IRREGULAR, NEWCOMER, OVERDUE, IN_BED, BACK)
