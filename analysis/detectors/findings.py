"""The output of one published detector."""

from dataclasses import dataclass

from analysis.events import Events, Label


@dataclass(frozen=True, eq=False)
class Findings:
    """What one published detector found, or why it found nothing."""

    labels: tuple[Label, ...]
    events: Events | None = None
    """None when it did not run to the end."""
    unmet: str | None = None
    """Such as "needs a thigh sensor"."""
    failure: str | None = None
