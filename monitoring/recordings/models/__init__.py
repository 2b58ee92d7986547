from monitoring.recordings.models.awaited_card import AwaitedCard
from monitoring.recordings.models.day import Day, Night, StaleDays
from monitoring.recordings.models.recording import (
    IgnoredStretch,
    Recording,
    RecordingFile,
    State,
    StoredTimeline,
)
from monitoring.recordings.models.sighting import Sighting, StaleTeaching
from monitoring.recordings.models.taken_file import TakenFile

__all__ = [
    "AwaitedCard",
    "Day",
    "IgnoredStretch",
    "Night",
    "Recording",
    "RecordingFile",
    "Sighting",
    "StaleDays",
    "StaleTeaching",
    "State",
    "StoredTimeline",
    "TakenFile",
]
