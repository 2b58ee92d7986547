"""Runs the preparing steps in order, and says in words what they found doubtful."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, tzinfo
from pathlib import Path

from analysis.errors import InputError
from analysis.events import Events, Label
from analysis.faults import Fault, FaultKind
from analysis.messages import Message, about_signal
from analysis.prepare import limb
from analysis.prepare.axes import axis, cosine
from analysis.prepare.calibration import calibrate
from analysis.prepare.faulty_signal import remove_faulty_signal
from analysis.prepare.orientation import find_attachments
from analysis.prepare.poses import find_poses
from analysis.prepare.resampled import Resampled
from analysis.prepare.strides import find_strides
from analysis.prepare.thigh import pair_thigh
from analysis.prepare.windows import Windows
from analysis.readers.base import Source
from analysis.resting.cues import Cues
from analysis.resting.model import Context
from analysis.resting.poses import Poses
from analysis.resting.told import Told
from analysis.resting.way_up import WayUp, find_way_up
from analysis.signal.window import UP, Placement, Sensors


@dataclass(frozen=True, eq=False)
class Prepared:
    seconds: float
    rate_hz: float
    mean_g: float
    windows: Windows
    poses: Poses
    way_up: WayUp
    context: Context
    warnings: list[Message]
    faults: tuple[Fault, ...] = ()

    @property
    def missing(self) -> Events:
        """The time that no window covers."""
        return Events.where(~self.windows.resampled.present, Label.MISSING, rate_hz=1).clipped(
            0, self.seconds
        )


@contextmanager
def prepare(
    source: Source,
    thigh_source: Source | None = None,
    *,
    zone: tzinfo = UTC,
    placement: Placement | None = None,
    up: str | None = None,
    forward: str | None = None,
    told: Told | None = None,
    scratch: Path | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Iterator[Prepared]:
    """Read the sources onto scratch files, which last as long as the context."""
    up_axis, forward_axis = (axis(name) if name else None for name in (up, forward))
    if up_axis is not None and forward_axis is not None and up_axis @ forward_axis:
        raise InputError(about_signal.SAME_AXES(up=up, forward=forward))
    with ExitStack() as stack:
        resampled = stack.enter_context(closing(Resampled(scratch)))
        share = 0.5 if thigh_source else 1.0
        resampled.record(source, lambda fraction: progress(share * fraction))
        doubts, faults = _check_signal(resampled, source)
        calibration = calibrate(resampled)
        strides = find_strides(resampled, calibration)
        context = Context(source.start and source.start.astimezone(zone), told or Told(), Cues.load())
        cuts = [second for first, end, _ in context.seen_s() for second in (first, end)]
        poses = find_poses(resampled, calibration, strides.mask(len(resampled)), cuts)
        way_up = find_way_up(poses, context, up_axis, forward_axis)
        attachments = find_attachments(
            resampled, calibration, strides, poses, way_up, up=up_axis, forward=forward_axis
        )
        warnings = [*source.warnings, *doubts, calibration.warning if resampled.present.any() else None]
        if outside := sum(end <= 0 or first >= len(resampled) for first, end, _ in context.seen_s()):
            warnings.append(about_signal.SEEN_OUTSIDE(count=outside))
        thigh = None
        if thigh_source:
            thigh_resampled = stack.enter_context(closing(Resampled(scratch)))
            thigh_resampled.record(thigh_source, lambda fraction: progress(0.5 + fraction / 2))
            thigh_faults = remove_faulty_signal(thigh_resampled, may_sleep=thigh_source.may_sleep)
            lag_s = (
                (source.start - thigh_source.start).total_seconds()
                if source.start and thigh_source.start
                else 0
            )
            thigh, doubt = pair_thigh(
                resampled, thigh_resampled, strides.mask(len(resampled)), lag_s=lag_s, up=up_axis
            )
            thigh_warnings = (*thigh_source.warnings, *thigh_faults.warnings())
            warnings += [*(about_signal.OF_THIGH(said=each) for each in thigh_warnings), doubt]
        del strides  # or they would last as long as the context
        sampling = resampled.sampling
        sensors = Sensors(
            sampling.rate_hz, placement, resampled.has("gyr_dps"), resampled.has("mag"), thigh is not None
        )
        if any(each.upright is not None and each.upright[UP] < cosine(60) for each in attachments):
            warnings.append(about_signal.UP_IS_WRONG())
        yield Prepared(
            sampling.seconds,
            sampling.rate_hz,
            sampling.mean_g,
            Windows(resampled, calibration, attachments, sensors, thigh),
            poses,
            way_up,
            context,
            [each for each in warnings if each],
            faults,
        )


def _check_signal(resampled: Resampled, source: Source) -> tuple[list[Message], tuple[Fault, ...]]:
    """Make the trunk sensor's faulty seconds missing, and say what was wrong with its signal."""
    warnings = list(_sampling_warnings(resampled))
    faulty = remove_faulty_signal(resampled, may_sleep=source.may_sleep)
    warnings += faulty.warnings()
    faults = list(faulty.faults)
    if resampled.collapsed_s:
        faults.append(Fault(FaultKind.RATE_COLLAPSED, resampled.collapsed_s))
    if doubt := limb.limb_warning(resampled, source.limb):
        warnings.append(doubt)
        faults.append(Fault(FaultKind.NOT_ON_TRUNK, resampled.sampling.seconds))
    return warnings, tuple(faults)


def _sampling_warnings(resampled: Resampled) -> Iterator[Message]:
    sampling = resampled.sampling
    if not resampled.present.any():
        raise InputError(about_signal.NO_WHOLE_SECOND())
    if sampling.seconds < 60:
        yield about_signal.SHORT(length=sampling.seconds)
    if sampling.rate_hz < 19:
        yield about_signal.SLOW(rate=sampling.rate_hz)
    if sampling.gaps:
        yield about_signal.GAPS(lost=sampling.gaps_s, count=sampling.gaps)
    if resampled.collapsed_s:
        yield about_signal.RATE_COLLAPSED(lost=resampled.collapsed_s)
    elif sampling.dropouts:
        yield about_signal.DROPOUTS(count=sampling.dropouts)
