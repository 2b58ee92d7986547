"""Sorts the files that were dropped together into recordings, by what they hold."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

from analysis.readers import ReadOptions, group_files
from analysis.readers.assembly.grouping import series
from monitoring.common.text import printable
from monitoring.recordings import originals, phrases
from monitoring.recordings.models import Recording, RecordingFile, State
from monitoring.recordings.processing.lease import Lease, LeaseLost
from monitoring.recordings.queue import MAX_ATTEMPTS, enqueue, enter
from monitoring.recordings.upload.transfer import new_in_same_upload

MAX_RECORDINGS = 200
_CLUTTER_NAMED = 20
# Phone apps and MetaWear write a file for each sensor, and the names differ in this word alone.
_ONE_OF_AN_EXPORT = re.compile(
    r"(.*?)((?:total|linear)[ _]?accel|accel|raw data|gyro|gravity|magnet|compass|orientation|quaternion"
    r"|euler|barometer|pressure|location|pedometer|battery|annotation|metadata|meta/)[a-z]*([^/]*)"
)


def sort_files(lease: Lease, scratch: Path) -> None:
    """The leased recording keeps the first group. If there are more, each is queued as a recording."""
    recording = lease.recording
    files = list(recording.files.all())
    # If one of them keeps killing the worker, the last attempt lets each file take its own chance.
    if len(files) == 1 or recording.attempts >= MAX_ATTEMPTS:
        groups, serials = [[file] for file in files], [""] * len(files)
    else:
        paths = [originals.local_copy(file, scratch) for file in files]
        answers = {topic: value for topic, value in recording.answers.items() if topic != "start"}
        found = group_files(paths, [file.name for file in files], ReadOptions(recording.home.zone, **answers))
        good = [[files[index] for index in group.indexes] for group in found if not group.problem]
        bad = [files[group.indexes[0]] for group in found if group.problem]
        names = [group[0].name for group in good]
        groups = good + [[file] for file in bad if not any(_lies_beside(file.name, name) for name in names)]
        serials = [group.description.serial or "" for group in found if group.description]
    lease.write(partial(_split, groups, serials))
    if lease.recording.state != State.RUNNING:
        raise LeaseLost


def _lies_beside(name: str, usable_name: str) -> bool:
    """Whether a file that cannot be used is just another sensor of the export that a usable one is from."""
    one, other = (_ONE_OF_AN_EXPORT.fullmatch(each.lower()) for each in (name, usable_name))
    if not (one and other):
        return False
    if "accel" in one[2] and not re.search("accel|raw", other[2]):  # it is the very one that matters
        return False
    return one[1] == other[1] and one[2] != other[2] and series(one[3]) == series(other[3])


def _split(groups: Sequence[Sequence[RecordingFile]], serials: Sequence[str], recording: Recording) -> None:
    """The usable groups come first, and `serials` has an entry for each of them."""
    usable = len(serials)
    if len(groups) > MAX_RECORDINGS:
        recording.files.all().delete()
        enter(recording, State.FAILED, message=phrases.TOO_MANY_RECORDINGS(most=MAX_RECORDINGS))
        return
    clutter = recording.files.exclude(id__in=[file.id for group in groups for file in group])
    recording.clutter = list(clutter.values_list("name", flat=True)[:_CLUTTER_NAMED])
    clutter.delete()
    if not groups:
        enter(recording, State.FAILED, message=phrases.NO_SENSOR_FILE())
        return
    unclear_start = usable > 1 and recording.answers.pop("start", None)
    for number, group in enumerate(groups):
        part = new_in_same_upload(recording) if number else recording
        part.name, part.sha256 = group[0].name, _content_sha256(group)
        part.serial = printable(serials[number], 64) if number < usable else ""
        part.save()
        for position, file in enumerate(group):
            RecordingFile.objects.filter(id=file.id).update(recording=part, position=position)
        if unclear_start and number < usable:
            enter(part, State.WAITING, message=phrases.START_FOR_SEVERAL(), question={"topic": "start"})
        elif len(groups) > 1:
            enqueue(part)


def _content_sha256(files: Iterable[RecordingFile]) -> str:
    """A single file's own checksum, or one over those of several. Names play no part."""
    sums = sorted(file.sha256 for file in files)
    return sums[0] if len(sums) == 1 else hashlib.sha256(" ".join(sums).encode()).hexdigest()
