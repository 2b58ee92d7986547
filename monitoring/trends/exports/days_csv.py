"""A resident's stored days and nights as CSV. A released column keeps its place, and new ones go last."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.conf import settings
from django.utils import translation

from analysis.days.measures import FIGURES
from analysis.days.nights import NIGHT_FIGURES
from analysis.measures import BY_SERIES, DAILY, NIGHTLY, Measure, Summarised
from analysis.trends import History
from monitoring.common.spreadsheet import as_csv, local_cell
from monitoring.patients.models import Patient
from monitoring.trends.presenters.figures import Figures, is_in_doubt
from monitoring.trends.presenters.status import summary_of
from monitoring.trends.rows import LeftOut, Row, day_rows, night_rows

Table = list[list[object]]
"""The first row is the header."""


def _up_to(last: str, names: Sequence[str]) -> Sequence[str]:
    return names[: names.index(last) + 1]


def _once(*names: str) -> list[str]:
    return list(dict.fromkeys(names))


_RELEASED = (*_up_to("stairs_s", FIGURES), "analysis_version", "placement", "sensor")
_STORED = _once(*_RELEASED, *FIGURES)
DAY_COLUMNS = _once(
    *("patient", *_up_to("night_exits", FIGURES), "analysis_version", "excluded", "notes", *_RELEASED),
    *("wear_factor", "reference_for", "marks", *(measure.key for measure in DAILY)),
)
NIGHT_COLUMNS = _once(
    "patient", *_up_to("complete", NIGHT_FIGURES), "analysis_version", "excluded", "marks", *NIGHT_FIGURES
)


def figures_csv(patient: Patient) -> str:
    return as_csv([_STORED, *patient.days.values_list(*_STORED)])


def nights_csv(patient: Patient) -> str:
    return as_csv(row[1:] for row in nights_table(patient))


def days_table(patient: Patient) -> Table:
    return _table(patient, exported_days(patient), DAY_COLUMNS)


def nights_table(patient: Patient) -> Table:
    return _table(patient, exported_nights(patient), NIGHT_COLUMNS)


def exported_days(patient: Patient) -> list[Row]:
    """For clinicians, with all that is needed to work out a week's figure or the usual again."""
    with translation.override(settings.LANGUAGE_CODE):
        notes = [
            (note, note.text or note.get_kind_display())
            for note in patient.notes.order_by("start", "created_at")
        ]
    rows, references = day_rows(patient, LeftOut.of(patient)), _references(patient)
    history = History.of(rows)
    factors = dict(
        zip(history.days.tolist(), history.factors[Summarised.SCALED_MEDIAN].tolist(), strict=True)
    )
    for row in rows:
        day = row["date"]
        row |= {
            "valid": row["worn_enough"],
            "notes": " | ".join(words for note, words in notes if note.covers(day)),
            "wear_factor": round(factors[day.toordinal()], 6) if row["valid"] else None,
            "reference_for": " ".join(references[day]),
        }
    rows = _with_marks(patient, rows, DAILY)
    _mark_corrected(rows, history)
    return rows


def exported_nights(patient: Patient) -> list[Row]:
    return _with_marks(patient, night_rows(patient, LeftOut.of(patient)), NIGHTLY)


def _references(patient: Patient) -> dict[date, list[str]]:
    """For each date, the measures whose usual it is part of."""
    found = defaultdict(list)
    for series, spans in summary_of(patient).spans.items():
        for day in {day for span in spans for day in span.reference_dates}:
            found[day].append(BY_SERIES[series].key)
    return found


def _with_marks(patient: Patient, rows: list[Row], measures: Sequence[Measure]) -> list[Row]:
    figures = Figures(patient)
    for row in rows:
        known = (each for each in measures if row[each.key] is not None)
        marks = (f"{each.key}:{mark.code}" for each in known for mark in figures.marks(each, [row]))
        row |= {"patient": patient.code, "marks": " ".join(marks)}
    return rows


def _mark_corrected(rows: list[Row], history: History) -> None:
    """Adds to `marks` the figures that flags leave out because staff overruled the analysis."""
    overruled = {row["date"].toordinal(): row for row in rows if row["overruled_s"]}
    for series, days in history.unsure.items():
        measure = BY_SERIES[series]
        for row in (overruled[day] for day in days.tolist() if day in overruled):
            if row[measure.key] is not None and not is_in_doubt(measure, row):
                row["marks"] = f"{row['marks']} {measure.key}:corrected".lstrip()


def _table(patient: Patient, rows: Sequence[Row], header: list[str]) -> Table:
    zone = patient.home.zone
    return [list(header), *([local_cell(row.get(name), zone) for name in header] for row in rows)]
