"""This app's part of a resident's record, for `privacy.whole_record`."""

from monitoring.recordings.models import (
    AwaitedCard,
    Day,
    IgnoredStretch,
    Night,
    Recording,
    RecordingFile,
    Sighting,
    StaleDays,
    StaleTeaching,
    StoredTimeline,
)

TABLES = {
    Recording: "patient",
    RecordingFile: "recording__patient",
    StoredTimeline: "recording__patient",
    IgnoredStretch: "recording__patient",
    AwaitedCard: "assignment__patient",
    Day: "patient",
    Night: "patient",
    StaleDays: "patient",
    Sighting: "patient",
    StaleTeaching: "patient",
}
