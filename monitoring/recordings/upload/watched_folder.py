"""Takes the cards that are copied to a folder, once they have stopped growing. It only ever reads there."""

import hashlib
import os
import stat
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple
from uuid import UUID, uuid4

from analysis.errors import InputError
from analysis.files.streams import is_system_clutter
from analysis.readers import might_be_recording
from monitoring.recordings.models import Recording, State, TakenFile
from monitoring.recordings.upload import whole_files
from monitoring.recordings.upload.transfer import OfferedFile, UploadDetails

RETRY_AFTER_S = 300
_END_BYTES = 64 << 10
# What browsers, WinSCP and sync programs call a file until it is whole.
_UNFINISHED = (".part", ".partial", ".filepart", ".crdownload", ".download")
_WHOLE_CARDS = (".cwa", ".gt3x", ".bin", ".edf", ".bdf", ".zip")
_LOOSE = "."


class _Seen(NamedTuple):
    name: str
    size: int
    modified_ns: int
    changed_ns: int
    """Moves even when a copy sets the size and the date at its start."""


@dataclass
class _Card:
    files: frozenset[_Seen]
    due_s: float | None
    """When to take it, if it stays as it is. None once it has been dealt with."""
    failed_batch: UUID | None = None


class WatchedFolder:
    """Each folder in it is a card, and so is each device's own file. The other loose files go together."""

    def __init__(self, path: Path, details: UploadDetails, *, settle_s: float, warn: Callable[[str], None]):
        self.path, self.details, self.settle_s = path, details, settle_s
        self._warn = warn
        self._cards: dict[str, _Card] = {}
        self._troubles: set[str] = set()

    def poll(self, now_s: float) -> Iterator[UUID]:
        """Look once, and yield the batch of each card that is taken. `now_s` is a monotonic time."""
        troubles: set[str] = set()
        found = self._look(troubles)
        for trouble in sorted(troubles - self._troubles):
            self._warn(trouble)
        self._troubles = troubles
        self._cards = {key: card for key, card in self._cards.items() if found.get(key) == card.files}
        for key, files in sorted(found.items()):
            card = self._cards.setdefault(key, _Card(files, now_s + self.settle_s))
            if card.due_s is None or now_s < card.due_s:
                continue
            try:
                batch = self._take(card)
            except (InputError, OSError) as error:
                self._warn(f"{key}: {getattr(error, 'strerror', None) or error} (to be tried again)")
                card.due_s = now_s + RETRY_AFTER_S
            else:
                card.due_s = now_s + RETRY_AFTER_S if card.failed_batch else None
                if batch:
                    yield batch

    def _look(self, troubles: set[str]) -> dict[str, frozenset[_Seen]]:
        """A folder that cannot be read whole, or holds an unfinished copy, is left for later."""
        cards: dict[str, set[_Seen]] = {}
        try:
            entries = [entry for entry in self.path.iterdir() if not is_system_clutter(entry.name)]
        except OSError as error:
            troubles.add(f"{self.path} cannot be read ({error.strerror}). Waiting for it to come back.")
            return {}
        for entry in entries:
            try:
                files = set(self._files(entry))
            except FileNotFoundError:  # renamed by the copy, just now
                continue
            except OSError as error:
                troubles.add(f"{error.filename} cannot be read ({error.strerror}), so its card must wait.")
                continue
            if unfinished := [file.name for file in files if file.name.lower().endswith(_UNFINISHED)]:
                troubles.add(f"Waiting for the copy of {min(unfinished)} to finish.")
            elif files:
                alone = entry.is_dir() or entry.name.lower().endswith(_WHOLE_CARDS)
                cards.setdefault(entry.name if alone else _LOOSE, set()).update(files)
        return {key: frozenset(files) for key, files in cards.items()}

    def _files(self, path: Path) -> Iterator[_Seen]:
        """Links are not followed: whoever can write to a share could point them at the server's own files."""
        facts = path.lstat()
        if stat.S_ISREG(facts.st_mode):
            name = path.relative_to(self.path).as_posix()
            yield _Seen(name, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns)
        elif stat.S_ISDIR(facts.st_mode):
            for inner in path.iterdir():
                if not is_system_clutter(inner.name):
                    yield from self._files(inner)

    def _take(self, card: _Card) -> UUID | None:
        taken = TakenFile.objects.filter(home=self.details.home)
        prints = {file: self._fingerprint(file) for file in sorted(card.files)}
        new = [file for file, mark in prints.items() if not taken.filter(fingerprint=mark).exists()]
        if not any(might_be_recording(self.path / file.name) for file in new):
            return None
        details = replace(self.details, batch=card.failed_batch or uuid4())
        if card.failed_batch:  # the notes of the last failure make way
            Recording.objects.filter(batch=card.failed_batch, state=State.FAILED, files=None).delete()
        offers = [OfferedFile(file.name, file.size) for file in new]
        all_stored = whole_files.take(offers, lambda at: (self.path / new[at].name).open("rb"), details)
        card.failed_batch = None if all_stored else details.batch
        if all_stored:
            marks = (TakenFile(home=details.home, fingerprint=prints[file]) for file in new)
            TakenFile.objects.bulk_create(marks, ignore_conflicts=True)
        return details.batch

    def _fingerprint(self, file: _Seen) -> str:
        """With both ends, as a logger with no clock gives every card's file the same name, size and date."""
        digest = hashlib.sha256(os.fsencode(f"{file.name}\0{file.size}\0{file.modified_ns}\0"))
        with (self.path / file.name).open("rb") as stream:
            digest.update(stream.read(_END_BYTES))
            stream.seek(max(file.size - _END_BYTES, 0))
            digest.update(stream.read(_END_BYTES))
        return digest.hexdigest()
