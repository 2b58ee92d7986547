"""The one table of measures. Pages, flags, reports, exports and the docs' field list all read it."""

from analysis.measures.measure import Kind, Measure, Mobility, Shown, Summarised, Unit, Watch
from analysis.measures.table import BY_SERIES, DAILY, MEASURES, NIGHTLY

__all__ = [
    "BY_SERIES",
    "DAILY",
    "MEASURES",
    "NIGHTLY",
    "Kind",
    "Measure",
    "Mobility",
    "Shown",
    "Summarised",
    "Unit",
    "Watch",
]
