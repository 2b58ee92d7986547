"""A value of a measure with its marks. Pages, charts and exports get every figure from `Figures`."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from analysis.measures import Measure, Unit
from analysis.trends import Usual
from monitoring.patients.models import Patient
from monitoring.trends.presenters.caveats import is_doubtful
from monitoring.trends.presenters.labels import Label
from monitoring.trends.rows import Row


@dataclass(frozen=True)
class Mark:
    """A reason not to take a figure at face value."""

    code: str
    """For the CSV."""
    badge: Promise | str
    """A word or two beside the figure."""
    sentence: Promise | str


IN_DOUBT = Mark(
    "in_doubt",
    _("in doubt"),
    _("Posture or wear was in doubt for over a tenth of a day's time worn, so this figure may be wrong."),
)
AT_LEAST = Mark(
    "at_least", _("at least"), _("Only part of the night was seen, so the true figure may be higher.")
)
NO_HEIGHT = Mark(
    "no_height", _("needs a height"), _("Enter the resident's height under Details to get a walking speed.")
)


@dataclass(frozen=True)
class Figure:
    label: Label
    value: float | None
    marks: tuple[Mark, ...] = ()
    usual: Usual | None = None

    @property
    def key(self) -> str:
        return self.label.measure.key

    @property
    def text(self) -> str:
        return self.label.amount(self.value)

    @property
    def usual_parts(self) -> tuple[str, str] | None:
        """The median and the range."""
        return self.label.usual_parts(self.usual) if self.usual else None


@dataclass(frozen=True)
class Figures:
    """One resident's figures."""

    patient: Patient

    def marks(self, measure: Measure, rows: Sequence[Row]) -> tuple[Mark, ...]:
        """For a figure made from these days or nights. A mark added here is shown wherever the figure is."""
        known = [row for row in rows if row[measure.key] is not None]
        if not known:
            return (NO_HEIGHT,) if measure.unit is Unit.SPEED and not self.patient.height_cm else ()
        if measure.nightly:
            return () if all(row["complete"] for row in known) else (AT_LEAST,)
        return (IN_DOUBT,) if measure.of_posture and any(map(is_doubtful, known)) else ()

    def on(self, measure: Measure, row: Row | None, usual: Usual | None = None) -> Figure:
        """The figure of one day or night, which may have no row."""
        return self.over(measure, [row] if row else [], row[measure.key] if row else None, usual)

    def over(
        self, measure: Measure, rows: Sequence[Row], value: float | None, usual: Usual | None = None
    ) -> Figure:
        """A figure that summarises these days or nights."""
        return Figure(Label(measure), value, self.marks(measure, rows), usual)
