"""A value of a measure with its marks. Pages, charts and exports get every figure from `Figures`."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from analysis.days.nights import is_doubtful_night
from analysis.measures import Measure, Unit
from analysis.trends import Usual
from analysis.trends.doubt import leans_on
from monitoring.patients.models import Patient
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
    _("Posture or wear was in doubt for long enough to change this figure, so it may be wrong."),
)
DISTRUSTED = Mark(
    "not_trusted",
    _("not trusted"),
    _(
        "A geriatrician has said not to trust this figure for this resident. "
        "It is left out of the index, the flags and the family's page."
    ),
)
AT_LEAST = Mark(
    "at_least", _("at least"), _("Only part of the night was seen, so the true figure may be higher.")
)
NO_HEIGHT = Mark(
    "no_height", _("needs a height"), _("Enter the resident's height under Details to get a walking speed.")
)


def _is_doubtful_night(row: Row) -> bool:
    return is_doubtful_night(row["night_uncertain_s"], row["in_bed_s"])


def is_in_doubt(measure: Measure, row: Row) -> bool:
    """For a day or a night that has this figure."""
    if measure.nightly:
        return measure.of_posture and _is_doubtful_night(row)
    if not (doubt_s := row["uncertain_s"]):
        return False
    daytime_s = row["daytime_uncertain_s"]
    parts = {
        "by_day_s": doubt_s if daytime_s is None else daytime_s,
        "by_night_s": doubt_s - (daytime_s or 0),
    }
    return bool(leans_on(measure, row[measure.key], wear_s=row["wear_s"], unsure_s=doubt_s, **parts))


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
        key = measure.key
        known = distrusted = in_doubt = in_part = False
        for row in rows:  # a plain loop, since charts and exports ask about each day by itself
            if row[key] is not None:
                known = True
                distrusted = distrusted or key in row.get("distrusted", ())
                in_doubt = in_doubt or is_in_doubt(measure, row)
                in_part = in_part or (measure.nightly and not (row["complete"] or _is_doubtful_night(row)))
        if not known:
            return (NO_HEIGHT,) if measure.unit is Unit.SPEED and not self.patient.height_cm else ()
        doubt = (IN_DOUBT,) if in_doubt else (AT_LEAST,) if in_part else ()
        return (DISTRUSTED, *doubt) if distrusted else doubt

    def on(self, measure: Measure, row: Row | None, usual: Usual | None = None) -> Figure:
        """The figure of one day or night, which may have no row."""
        return self.over(measure, [row] if row else [], row[measure.key] if row else None, usual)

    def over(
        self, measure: Measure, rows: Sequence[Row], value: float | None, usual: Usual | None = None
    ) -> Figure:
        """A figure that summarises these days or nights."""
        return Figure(Label(measure), value, self.marks(measure, rows), usual)
