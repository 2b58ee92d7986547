"""A row for each result of a periodic review. Pages, charts, the report and exports loop over it."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from datetime import date

from django.utils.translation import gettext, gettext_noop

from monitoring.checks.models import TIMED_TESTS, Check, Kind
from monitoring.common.templatetags.display import number
from monitoring.patients.models import Patient
from monitoring.trends.models import Katz


@dataclass(frozen=True)
class Scale:
    key: str
    """The column in CSV, and the FHIR code."""
    name: str
    definition: str
    pattern: str
    """Puts the unit after a number."""
    unit: str
    ucum: str
    _: KW_ONLY
    worse: int
    """The sign of a change for the worse, or 0 if neither way is."""
    field: str = ""
    """Where a review holds it."""
    test: Kind | None = None
    """The kind of check that holds it, for a timed test."""
    limits: tuple[int, int] | None = None
    """Of a score, which is a whole number."""
    loinc: tuple[str, str] | None = None
    category: str = "survey"
    """Among FHIR's categories of observation."""

    @property
    def title(self) -> str:
        return gettext(self.name)

    @property
    def explanation(self) -> str:
        return gettext(self.definition)

    def amount(self, value: float) -> str:
        return gettext(self.pattern) % number(value, 0 if self.limits else 1)


def _timed(key: str, name: str, definition: str, test: Kind) -> Scale:
    pattern = gettext_noop("%s s")
    return Scale(key, name, definition, pattern, "seconds", "s", worse=1, test=test, category="exam")


KATZ = Scale(
    "katz",
    gettext_noop("Katz score"),
    gettext_noop("The number of six activities of daily living done independently."),
    gettext_noop("%s of 6"),
    "of 6",
    "{score}",
    worse=-1,
    field="score",
    limits=(0, 6),
)
_ROWS = (
    KATZ,
    Scale(
        "barthel",
        gettext_noop("Barthel index"),
        gettext_noop("The total of the Barthel index, from 0 (fully dependent) to 100."),
        gettext_noop("%s of 100"),
        "of 100",
        "{score}",
        worse=-1,
        field="barthel",
        limits=(0, 100),
        loinc=("96761-2", "Total score Barthel Index"),
    ),
    Scale(
        "gir",
        gettext_noop("GIR"),
        gettext_noop("The group given by the French AGGIR grid, from 1 (most dependent) to 6."),
        "%s",
        "group",
        "{score}",
        worse=-1,
        field="gir",
        limits=(1, 6),
    ),
    Scale(
        "weight_kg",
        gettext_noop("Weight"),
        gettext_noop("Body weight."),
        gettext_noop("%s kg"),
        "kg",
        "kg",
        worse=0,
        field="weight_kg",
        loinc=("29463-7", "Body weight"),
        category="vital-signs",
    ),
    _timed(
        "walk_4m_s",
        gettext_noop("4 m walk"),
        gettext_noop("The time taken to walk 4 metres at the usual pace."),
        Kind.WALK_4M,
    ),
    _timed(
        "chair_rises_s",
        gettext_noop("Five chair rises"),
        gettext_noop("The time taken to rise from a chair five times."),
        Kind.CHAIR_RISES,
    ),
    _timed(
        "up_and_go_s",
        gettext_noop("Timed Up and Go"),
        gettext_noop("The time taken to rise from a chair, walk 3 metres, turn, walk back and sit down."),
        Kind.UP_AND_GO,
    ),
)
SCALES = {scale.key: scale for scale in _ROWS}
BY_TEST = {scale.test.value: scale for scale in _ROWS if scale.test}


@dataclass(frozen=True)
class Result:
    scale: Scale
    date: date
    value: float
    row: Katz | Check

    @property
    def text(self) -> str:
        return self.scale.amount(self.value)


def results_of(patient: Patient, reviews: Iterable[Katz] | None = None) -> list[Result]:
    """The earliest first. A timed test counts whether it was done for a review or at the bedside.

    `reviews` are the resident's, if they have been read already.
    """
    if reviews is None:
        reviews = patient.katz_assessments.select_related("author")
    zone = patient.home.zone
    found = [
        Result(scale, review.date, value, review)
        for review in reviews
        for scale in _ROWS
        if scale.field and (value := getattr(review, scale.field)) is not None
    ]
    found += [
        Result(BY_TEST[test.kind], test.at.astimezone(zone).date(), test.duration_s, test)
        for test in patient.checks.filter(kind__in=TIMED_TESTS).select_related("author")
        if test.duration_s
    ]
    return sorted(found, key=lambda each: (each.date, each.row.created_at))
