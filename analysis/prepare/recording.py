"""Runs the preparing steps in order, and says in words what they found doubtful."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, tzinfo
from pathlib import Path

from analysis.errors import InputError
from analysis.events import Events, Label
from analysis.faults import Fault, FaultKind
from analysis.prepare import limb
from analysis.prepare.axes import axis, cosine
from analysis.prepare.calibration import calibrate
from analysis.prepare.faulty_signal import remove_faulty_signal
from analysis.prepare.orientation import find_attachments
from analysis.prepare.poses import find_poses
from analysis.prepare.resampled import Resampled
from analysis.prepare.strides import find_strides
from analysis.prepare.thigh import pair_thigh
from analysis.prepare.wear import find_wear
from analysis.prepare.windows import Windows
from analysis.readers.base import Source
from analysis.signal.window import UNDECIDED, UP, Placement, Sensors
from analysis.words import counted, duration


@dataclass(frozen=True, eq=False)
class Prepared:
    seconds: float
    rate_hz: float
    mean_g: float
    windows: Windows
    absent: Events
    """The time that no window covers: missing, or not worn."""
    doubtful_wear: Events
    signal_warnings: list[str]
    faults: tuple[Fault, ...] = ()

    @property
    def warnings(self) -> list[str]:
        all_missing = self.absent.only(Label.MISSING).duration_s.sum() >= self.seconds
        return [
            *self.signal_warnings,
            *(() if all_missing else _wearing_warnings(self.windows, self.doubtful_wear)),
        ]

    @property
    def uncertain(self) -> Events:
        """Where the way up was guessed, bed and chair cannot be told apart, or the sensor may be off."""
        guessed = Events.of((a.first, a.end, Label.STAND) for a in self.windows.attachments if not a.up_known)
        doubts = Events.join([guessed, self.windows.rests.only(UNDECIDED), self.doubtful_wear])
        return doubts.relabelled(Label.STAND).merged().clipped(0, self.seconds)


@contextmanager
def prepare(
    source: Source,
    thigh_source: Source | None = None,
    *,
    zone: tzinfo = UTC,
    placement: Placement | None = None,
    up: str | None = None,
    forward: str | None = None,
    scratch: Path | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Iterator[Prepared]:
    """Read the sources onto scratch files, which last as long as the context."""
    up_axis, forward_axis = (axis(name) if name else None for name in (up, forward))
    if up_axis is not None and forward_axis is not None and up_axis @ forward_axis:
        raise InputError(f"Up ({up}) and forward ({forward}) must be two different axes.")
    with ExitStack() as stack:
        resampled = stack.enter_context(closing(Resampled(scratch)))
        share = 0.5 if thigh_source else 1.0
        resampled.record(source, lambda fraction: progress(share * fraction))
        doubts, faults = _check_signal(resampled, source)
        calibration, wear = calibrate(resampled), find_wear(resampled)
        worn = wear.worn
        strides = find_strides(resampled, worn, calibration)
        start = source.start and source.start.astimezone(zone)
        poses = find_poses(resampled, worn, calibration, strides, start)
        attachments = find_attachments(
            resampled, worn, calibration, strides, poses, up=up_axis, forward=forward_axis
        )
        warnings = [*source.warnings, *doubts, calibration.warning if resampled.present.any() else None]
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
            warnings += [*(f"Thigh sensor: {each}" for each in thigh_warnings), doubt]
        del strides  # or they would last as long as the context
        sampling = resampled.sampling
        sensors = Sensors(
            sampling.rate_hz, placement, resampled.has("gyr_dps"), resampled.has("mag"), thigh is not None
        )
        windows = Windows(resampled, worn, calibration, attachments, poses, sensors, thigh)
        absent = Events.join(
            [
                Events.where(~resampled.present, Label.MISSING, rate_hz=1),
                Events.where(resampled.present & ~worn, Label.NOT_WORN, rate_hz=1),
            ]
        ).clipped(0, sampling.seconds)
        sentences = [each for each in warnings if each]
        yield Prepared(
            sampling.seconds,
            sampling.rate_hz,
            sampling.mean_g,
            windows,
            absent,
            wear.doubtful,
            sentences,
            faults,
        )


def _check_signal(resampled: Resampled, source: Source) -> tuple[list[str], tuple[Fault, ...]]:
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


def _sampling_warnings(resampled: Resampled) -> Iterator[str]:
    sampling = resampled.sampling
    if not resampled.present.any():
        raise InputError("The file has no whole second of signal. Check that the sensor was recording.")
    if sampling.seconds < 60:
        yield f"The recording lasts only {duration(sampling.seconds)}."
    if sampling.rate_hz < 19:
        yield f"At {sampling.rate_hz:.3g} samples a second, steps and falls may be missed. Use 25 Hz or more."
    if sampling.gaps:
        yield f"{duration(sampling.gaps_s)} of signal is missing, in {counted(sampling.gaps, 'gap')}."
    if resampled.collapsed_s:
        yield f"The sampling rate collapsed for {duration(resampled.collapsed_s)}: shown as missing."
    elif sampling.dropouts:
        yield f"Dropped samples were bridged in {counted(sampling.dropouts, 'gap')} of under a second."


def _wearing_warnings(windows: Windows, doubtful_wear: Events) -> Iterator[str]:
    attachments = windows.attachments
    if not attachments:
        yield "The sensor was not worn at any time in this recording."
    if guessed_s := sum(each.end - each.first for each in attachments if not each.up_known):
        yield (
            f"For {duration(guessed_s)} there was no walking to show which way up the sensor was worn. "
            "Posture is uncertain there."
        )
    if len(doubtful_wear):
        yield (
            f"For {duration(doubtful_wear.duration_s.sum())} the sensor lay still and showed no breathing. "
            "That counts as worn, but it may not have been."
        )
    if (unclear_s := windows.rests.only(UNDECIDED).duration_s.sum()) >= 1800:
        yield f"For {duration(unclear_s)} of reclining, a bed could not be told from a chair."
    if any(each.upright is not None and each.upright[UP] < cosine(60) for each in attachments):
        yield "The axis given as up does not point up during walking. Posture is likely to be wrong."
