from monitoring.trends.models.care import Instruction, Intervention, Observation
from monitoring.trends.models.clinical import Digest, Katz, Note, ReferencePeriod
from monitoring.trends.models.distrust import Distrust
from monitoring.trends.models.exported import ExportedDay
from monitoring.trends.models.flag import Flag, FlagEvent, Outcome, Reason, Review
from monitoring.trends.models.summary import Summary

__all__ = [
    "Digest",
    "Distrust",
    "ExportedDay",
    "Flag",
    "FlagEvent",
    "Instruction",
    "Intervention",
    "Katz",
    "Note",
    "Observation",
    "Outcome",
    "Reason",
    "ReferencePeriod",
    "Review",
    "Summary",
]
