"""What staff know that a trunk sensor cannot show."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple


class Mobility(StrEnum):
    WALKS = "walks"
    WHEELCHAIR = "wheelchair"
    BED = "bed"


class Place(StrEnum):
    BED = "bed"
    CHAIR = "chair"
    NOT_WORN = "not_worn"


class Seen(NamedTuple):
    """Somebody saw this. Times are seconds from the first sample, or moments on the recording's clock."""

    start: float | datetime
    end: float | datetime
    place: Place


class Lesson(NamedTuple):
    """How far back the resident's trunk lay when somebody saw them in their bed or chair."""

    place: Place
    tilt_deg: float


@dataclass(frozen=True)
class Told:
    mobility: Mobility | None = None
    seen: Sequence[Seen] = ()
    """Taken as true. Where two overlap, the later in the list holds."""
    lessons: Sequence[Lesson] = ()
    """From what was seen during the resident's other recordings."""
