"""Takes files that are already at hand: from the command line, or from a form sent without scripts."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, Any
from uuid import UUID, uuid4

from analysis.errors import InputError
from analysis.files.streams import is_system_clutter
from monitoring.accounts.models import User
from monitoring.common.text import printable
from monitoring.patients.models import Patient
from monitoring.recordings import originals, phrases
from monitoring.recordings.models import Recording, State
from monitoring.recordings.queue import enter
from monitoring.recordings.upload import transfer
from monitoring.recordings.upload.system_errors import reason_of
from monitoring.recordings.upload.transfer import OfferedFile, UploadDetails

Opener = Callable[[int], IO[bytes]]
"""Opens the file at a position among the offers."""

UNFINISHED_FOLDERS = (".~tmp~", ".rsync-partial")
"""Where rsync keeps files with `--delay-updates`, and by custom with `--partial-dir`."""

# What programs call a file until it is whole. The group is the name that it will have.
_UNFINISHED = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"([^.].*)\.(?:part|partial|filepart|crdownload|download)",  # browsers, WinSCP, rclone
        r"[.~]syncthing[.~]([^.].*)\.tmp",
        r"\.(?!dropbox\.device$)([^.].*)\.[a-z0-9]{6}",  # rsync
    )
]


def name_when_whole(name: str) -> str | None:
    """The path that an unfinished copy will have. None for any other file."""
    path = PurePosixPath(name)
    if path.parent.name in UNFINISHED_FOLDERS:
        path = path.parent.parent / path.name
    for pattern in _UNFINISHED:
        if found := pattern.fullmatch(path.name):
            path = path.with_name(found[1])
            break
    return None if path == PurePosixPath(name) or is_system_clutter(str(path)) else str(path)


def note_unfinished(name: str, details: UploadDetails) -> None:
    """Lists the file as failed, so that its card is not called safe to erase."""
    note = Recording(home=details.home, patient=details.patient, uploaded_by=details.by, batch=details.batch)
    enter(note, State.FAILED, name=printable(name[-255:]), message=phrases.COPY_UNFINISHED())


def note_hidden_copies(offers: Sequence[OfferedFile], details: UploadDetails) -> None:
    """An unfinished copy with a hidden name would otherwise be dropped as clutter, without a word."""
    hidden = {name_when_whole(offer.name) for offer in offers if is_system_clutter(offer.name)}
    for name in sorted(filter(None, hidden - {offer.name for offer in offers})) if offers[1:] else ():
        # An upload that is resumed offers its files again.
        if not Recording.objects.filter(batch=details.batch, name=printable(name[-255:])).exists():
            note_unfinished(name, details)


def queue_files(
    paths: Sequence[Path],
    *,
    patient: Patient,
    by: User | None = None,
    placement: str = "",
    answers: Mapping[str, Any] | None = None,
    batch: UUID | None = None,
    confirmed: bool = False,
) -> list[Recording]:
    """Store and queue files, or folders of them. A worker may yet sort them into more recordings."""
    found = [each for path in paths for each in _walk(path.resolve() if path.is_dir() else path.absolute())]
    if len({path.parent for _name, path in found}) > 1:  # then loose files are told apart by their folder
        found = [(name if "/" in name else f"{path.parent.name}/{name}", path) for name, path in found]
    offers = [OfferedFile(name, path.stat().st_size) for name, path in found]
    details = UploadDetails(patient.home, patient, by, placement, answers or {}, batch or uuid4(), confirmed)
    take(offers, lambda index: found[index][1].open("rb"), details)
    return list(Recording.objects.filter(batch=details.batch).order_by("created_at"))


def take(offers: Sequence[OfferedFile], opener: Opener, details: UploadDetails) -> bool:
    """Store and verify the originals. False if that went wrong for one, which is then marked failed."""
    all_stored = True
    note_hidden_copies(offers, details)
    for index, file in transfer.begin(offers, details).wanted.items():
        if not file.size:
            continue  # complete already
        try:
            with opener(index) as stream:
                name, sha256 = originals.save_original(file, originals.read_blocks(stream))
        except (InputError, originals.StorageUnavailable) as error:
            transfer.give_up(file, error.message)
        except OSError as error:
            transfer.give_up(file, phrases.FILE_UNREADABLE(why=reason_of(error)))
        else:
            transfer.receive_whole(file, name, sha256)
            continue
        all_stored = False
    return all_stored


def _walk(path: Path) -> Iterator[tuple[str, Path]]:
    if not path.is_dir():
        yield path.name, path
        return
    found = []
    for folder, folders, names in os.walk(path, onerror=_refuse):
        folders[:] = [name for name in folders if name in UNFINISHED_FOLDERS or not is_system_clutter(name)]
        found += [Path(folder, name) for name in names]
    for file in sorted(found):
        if file.is_file():
            yield file.relative_to(path.parent).as_posix(), file


def _refuse(error: OSError) -> None:
    """A folder that cannot be opened may hold recordings, so it is not passed over."""
    raise error
