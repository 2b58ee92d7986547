"""The order of the analysis: read, prepare, then every detector and the timeline, a window at a time."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from analysis.detectors import all_detectors
from analysis.detectors.base import Detector, Run
from analysis.detectors.findings import Findings
from analysis.events import Events, Label
from analysis.faults import totals
from analysis.messages import Message, about_models
from analysis.prepare.recording import Prepared, prepare
from analysis.readers import ReadOptions, Source, open_recording
from analysis.resting.told import Told
from analysis.result import Result
from analysis.signal.window import Placement, Sensors, Window
from analysis.timeline.probabilities import network_weights
from analysis.timeline.whole import build_timeline, timeline_warnings

logger = logging.getLogger(__name__)

_READING_SHARE = 0.5


@dataclass(frozen=True)
class Options:
    read: ReadOptions = field(default_factory=ReadOptions)
    placement: Placement | None = None
    up: str | None = None
    """The sensor's axis that points up when standing, such as "+x". Found from the data if None."""
    forward: str | None = None
    told: Told = field(default_factory=Told)


@contextmanager
def prepared_recording(
    paths: Sequence[Path],
    options: Options,
    *,
    names: Sequence[str] | None = None,
    thigh: Sequence[Path] = (),
    thigh_names: Sequence[str] | None = None,
    thigh_options: ReadOptions | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
    scratch: Path | None = None,
) -> Iterator[tuple[Source, Prepared]]:
    """Everything before the detectors. Training uses it too, so models learn from what they will be given."""
    with ExitStack() as stack:
        source = stack.enter_context(closing(open_recording(paths, options.read, names=names)))
        second = None
        if thigh:
            second = open_recording(thigh, thigh_options or options.read, names=thigh_names)
            stack.enter_context(closing(second))
        preparing = prepare(
            source,
            second,
            zone=options.read.zone,
            placement=options.placement,
            up=options.up,
            forward=options.forward,
            told=options.told,
            scratch=scratch,
            progress=progress,
        )
        yield source, stack.enter_context(preparing)


def analyse(
    paths: Sequence[Path],
    options: Options,
    *,
    names: Sequence[str] | None = None,
    thigh: Sequence[Path] = (),
    thigh_names: Sequence[str] | None = None,
    thigh_options: ReadOptions | None = None,
    progress: Callable[[float], None] | None = None,
    scratch: Path | None = None,
    detectors: Sequence[Detector] | None = None,
) -> Result:
    """Analyse the files of one recording. Raises `InputError`, or its kind `Question`.

    `names` are what the files were called on the card. `progress` is called often, with a share from
    0 to 1. `scratch` is a folder with about 40 MB free for each recorded day.
    """
    report = progress or (lambda fraction: None)
    with prepared_recording(
        paths,
        options,
        names=names,
        thigh=thigh,
        thigh_names=thigh_names,
        thigh_options=thigh_options,
        progress=lambda fraction: report(_READING_SHARE * fraction),
        scratch=scratch,
    ) as (source, prepared):
        sensors = prepared.windows.sensors
        guarded = [_Guarded(each, sensors) for each in (all_detectors() if detectors is None else detectors)]

        def detect(window: Window) -> None:
            for each in guarded:
                each.feed(window)
            report(_READING_SHARE + (1 - _READING_SHARE) * window.start_s / prepared.seconds)

        timeline = build_timeline(prepared, network_weights(), detect)
        absent = timeline.states.only(Label.MISSING, Label.NOT_WORN)
        findings = {each.detector.name: each.finish(prepared.seconds, absent) for each in guarded}
        failures = [each.warning for each in guarded if each.warning]
        return Result(
            start=source.start,
            seconds=prepared.seconds,
            rate_hz=prepared.rate_hz,
            mean_g=prepared.mean_g,
            format=source.format,
            serial=source.serial,
            warnings=(*prepared.warnings, *timeline_warnings(timeline), *failures),
            timeline=timeline,
            detectors=findings,
            faults=totals([*source.faults, *prepared.faults]),
            ending=source.ending(),
            names_zone=source.names_zone,
        )


class _Guarded:
    """A detector's run, whose failure costs only its own result."""

    def __init__(self, detector: Detector, sensors: Sensors) -> None:
        self.detector = detector
        self._findings = Findings(detector.labels, unmet=detector.unmet(sensors))
        self._run: Run | None = None
        self.warning: Message | None = None
        if not self._findings.unmet:
            with self._guard():
                self._run = detector.start()

    def feed(self, window: Window) -> None:
        if self._run is not None:
            with self._guard():
                self._run.feed(window)

    def finish(self, seconds: float, absent: Events) -> Findings:
        if self._run is not None:
            with self._guard():
                events = self._run.finish().clipped(0, seconds).without(absent)
                self._findings = replace(self._findings, events=events)
        return self._findings

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            logger.exception("The detector %s failed", self.detector.name)
            self._run = None
            kind = type(error).__name__
            self._findings = replace(self._findings, failure=f"failed ({kind})")
            self.warning = about_models.DETECTOR_FAILED(name=self.detector.name, error=kind)
