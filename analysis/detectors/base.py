"""The one interface behind which every published method runs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from analysis.events import Events, Label
from analysis.signal.window import Sensors, Window


class Run(Protocol):
    """One detector's way through one recording. It keeps findings, never windows."""

    def feed(self, window: Window) -> None: ...

    def finish(self) -> Events:
        """Everything found, in the recording's time and in order."""


class Detector(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def labels(self) -> tuple[Label, ...]:
        """What it can find. Only these have daily totals."""

    def unmet(self, sensors: Sensors) -> str | None:
        """Why it cannot run, such as "needs a thigh sensor"; None when it can."""

    def start(self) -> Run: ...


@dataclass
class EachWindow:
    """The run of a detector that carries nothing from one window to the next."""

    find: Callable[[Window], Events]
    """Gives events in the window's own time."""
    found: list[Events] = field(default_factory=list)

    def feed(self, window: Window) -> None:
        self.found.append(window.events(self.find(window)))

    def finish(self) -> Events:
        return Events.join(self.found).merged()
