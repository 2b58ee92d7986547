"""This app's part of a resident's record, for `privacy.whole_record`."""

from monitoring.trends.models import (
    Distrust,
    ExportedDay,
    Flag,
    FlagEvent,
    Instruction,
    Intervention,
    Katz,
    Note,
    Observation,
    ReferencePeriod,
    Summary,
)

TABLES = {
    Distrust: "patient",
    ExportedDay: "patient",
    Flag: "patient",
    FlagEvent: "flag__patient",
    Instruction: "patient",
    Observation: "patient",
    Intervention: "patient",
    Note: "patient",
    ReferencePeriod: "patient",
    Katz: "patient",
    Summary: "patient",
}
