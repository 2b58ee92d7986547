"""Everything the analysis says about one recording."""

from dataclasses import dataclass, field
from datetime import datetime

from analysis import ANALYSIS_VERSION
from analysis.detectors.findings import Findings
from analysis.faults import Fault
from analysis.readers import Ending
from analysis.timeline.model import Timeline


@dataclass(frozen=True, eq=False)
class Result:
    start: datetime | None
    seconds: float
    rate_hz: float
    mean_g: float
    format: str
    serial: str | None
    warnings: tuple[str, ...]
    timeline: Timeline
    detectors: dict[str, Findings]
    analysis_version: int = ANALYSIS_VERSION
    faults: tuple[Fault, ...] = ()
    """Of the trunk sensor and its card, one for each kind."""
    ending: Ending = field(default_factory=Ending)
    names_zone: bool = False
    """The file states its own offset from UTC."""
