"""The columns of the table of measures."""

from dataclasses import KW_ONLY, dataclass
from enum import Enum, IntEnum, StrEnum, auto


def gettext_noop(words: str) -> str:
    """Marks words for the translation catalogue. The dashboard translates them when it shows them."""
    return words


class Unit(Enum):
    """Each with its UCUM code, its readable name and the decimals shown."""

    DURATION = "s", "seconds", 0
    """Shown in hours and minutes."""
    SECONDS = "s", "seconds", 1
    COUNT = "/d", "per day", 0
    SPEED = "m/s", "metres per second", 2
    CADENCE = "/min", "steps per minute", 0
    ENERGY = "[MET].min", "MET-minutes", 0
    RATIO = "1", "ratio", 2

    def __init__(self, ucum: str, words: str, decimals: int) -> None:
        self.ucum, self.words, self.decimals = ucum, words, decimals


class Summarised(StrEnum):
    """How several days become one figure, for a week, the usual, or before and after."""

    MEDIAN = "median"
    SCALED_MEDIAN = "scaled median"
    """Each day is first multiplied by its wear factor."""
    WHOLE_DAY_MEDIAN = "whole-day median"
    """Only days worn for 22 hours count."""
    TOTAL = "total"
    """Every day counts, valid or not."""


class Shown(IntEnum):
    """Each level includes those before it."""

    CSV = auto()
    DAY_PAGE = auto()
    FHIR = auto()
    """Also in the week's table and the report, with a chart on request."""


class Mobility(Enum):
    """What a resident's days show, which decides the figures that lead their pages."""

    WALKS = auto()
    SITS = auto()
    STAYS_IN_BED = auto()


class Kind(StrEnum):
    """The kinds of flag."""

    SUDDEN_DROP = "sudden_drop"
    GRADUAL_DECLINE = "gradual_decline"
    REPEATED_FALLS = "repeated_falls"
    MORE_LYING = "more_lying"
    SLOWER_WALKING = "slower_walking"
    SLOWER_RISING = "slower_rising"
    RESTLESS_NIGHTS = "restless_nights"


@dataclass(frozen=True)
class Watch:
    """How a measure raises flags, and how they are worded."""

    order: int
    """Measures are searched in this order. The first amount of activity that a person has enough of leads."""
    evidence: str
    """States an amount, and can stand alone. A flag's line for clinicians adds the dates and the usual."""
    staff: str
    """The whole sentence for the care staff. It gives no speed or seconds, which are hard to picture."""
    _: KW_ONLY
    ratios: tuple[float, ...] = (0.65, 0.4, 0.15)
    """The changes looked for, as multiples of the usual, the mildest first."""
    min_spread: float = 0.12
    """The least day-to-day spread that is assumed, as a share of the usual."""
    kind: Kind | None = None
    """None for an amount of activity, whose decline is named sudden or gradual by its shape."""
    min_usual: float = 0.0
    """A smaller usual amount is not watched."""
    offset: float = 0.0
    """Added before taking ratios, so that a rise from zero has a finite size."""
    series: str = ""
    """Its released name in evidence, baselines and interventions, where that is not its key."""
    fallback_for: str | None = None
    """It is used only on days when that series is not known."""
    needs_standing: bool = False
    """It depends on telling sitting from standing, which a thigh sensor changes."""
    walker_from: float | None = None
    """From this usual amount, a person's walking is enough to show a decline."""
    for_non_walkers: bool = False
    """It raises no flag for a walker, for whom it would repeat the steps and add false flags."""
    in_index: bool = False
    """A part of the autonomy index: a non-walker's if `for_non_walkers`, else a walker's."""


@dataclass(frozen=True)
class Measure:
    key: str
    """The field in JSON and CSV, the database column and the FHIR code."""
    name: str
    definition: str
    """One sentence."""
    unit: Unit
    _: KW_ONLY
    worse: int = 0
    """The sign of a change for the worse, or 0 if neither way is."""
    summarised: Summarised = Summarised.MEDIAN
    nightly: bool = False
    """A figure of a night, from noon to noon. The others are of a day, from midnight to midnight."""
    sum_of: tuple[str, ...] = ()
    """It is the sum of these measures, and has no column of its own."""
    shown: Shown = Shown.FHIR
    leads: tuple[Mobility, ...] = ()
    """It comes first on these residents' pages."""
    repeats: str = ""
    """Its chart is not among the first when this other measure's is."""
    of_walking: bool = False
    """It is not listed for a resident who does not walk."""
    of_posture: bool = False
    """It may be wrong when posture or wear is in doubt, and is then marked."""
    loinc: tuple[str, str] | None = None
    """The code and its display."""
    relatives: str = ""
    """Its name in the family's summary, which shows only measures that have one."""
    watch: Watch | None = None

    @property
    def series(self) -> str:
        """Its name among the watched series. Empty if it raises no flag."""
        return (self.watch.series or self.key) if self.watch else ""
