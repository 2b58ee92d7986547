"""What the data dictionary says of a column, and what de-identifying does to it."""

from dataclasses import dataclass
from enum import Enum, auto

from django.db.models import Choices

from analysis.measures import Measure, Unit

DATE, TIME, TRUTH, SECONDS = "date", "date and time", "true or false", "seconds"


class Identifying(Enum):
    """Dates and times need no entry here: they are shifted by their type."""

    DROP = auto()
    """A name or typed text."""
    NUMBER = auto()
    """Each value is replaced by its number among the resident's, so that a change still shows."""


@dataclass(frozen=True)
class Column:
    name: str
    definition: str
    unit: str = ""
    title: str = ""
    worse: int = 0
    over_days: str = ""
    identifying: Identifying | None = None

    @classmethod
    def of(cls, measure: Measure) -> "Column":
        unit = "count" if measure.unit is Unit.COUNT else measure.unit.words
        return cls(measure.key, measure.definition, unit, measure.name, measure.worse, measure.summarised)


def typed(name: str, definition: str) -> Column:
    return Column(name, definition, "text", identifying=Identifying.DROP)


def coded(name: str, definition: str, choices: type[Choices]) -> Column:
    return Column(name, definition, f"one of: {', '.join(choices.values)}")


PATIENT = Column("patient", "The resident's code, or a random one if the export is de-identified.")
