"""Takes the cards that are copied to a folder, once they have stopped growing. It only ever reads there."""

import hashlib
import logging
import os
import stat
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from uuid import UUID, uuid4

from django.db import Error as DatabaseError
from django.db.models import QuerySet

from analysis.errors import InputError
from analysis.files.streams import is_system_clutter
from analysis.readers import might_be_recording
from monitoring.common.text import printable
from monitoring.recordings import phrases
from monitoring.recordings.models import Recording, RecordingFile, State, TakenFile
from monitoring.recordings.originals import StorageUnavailable
from monitoring.recordings.upload import whole_files
from monitoring.recordings.upload.system_errors import reason_of
from monitoring.recordings.upload.transfer import OfferedFile, UploadDetails
from monitoring.recordings.upload.whole_files import UNFINISHED_FOLDERS, name_when_whole

logger = logging.getLogger(__name__)

RETRY_AFTER_S = 300
ABANDONED_AFTER_S = 3600
"""An unfinished copy that has not grown for this long is not waited for."""

_END_BYTES = 64 << 10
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
    """Hidden ones too: whatever a copying program calls its file, the card waits while it grows."""
    due_s: float | None
    """When to take it, if it stays as it is. None once it has been dealt with."""
    failed_batch: UUID | None = None
    trouble: str = ""


class WatchedFolder:
    """Each folder in it is a card, and so is each device's own file. The other loose files go together."""

    def __init__(
        self,
        path: Path,
        details: UploadDetails,
        *,
        settle_s: float,
        warn: Callable[[str], None],
        on_progress: Callable[[], None] = lambda: None,
    ):
        self.path, self.details, self.settle_s = path, details, settle_s
        self.error = ""
        """Why the folder itself could not be read at the last look."""
        self._warn, self._on_progress = warn, on_progress
        self._cards: dict[str, _Card] = {}
        self._unreadable: list[str] = []
        self._taken: set[_Seen] = set()
        self._said: set[str] = set()

    @property
    def held_up(self) -> list[str]:
        """A sentence for each card that cannot be taken. One that is still being copied is not among them."""
        return [*self._unreadable, *(card.trouble for card in self._cards.values() if card.trouble)]

    def poll(self, now_s: float) -> Iterator[UUID]:
        """Look once, and yield the batch of each card that is taken. `now_s` is a monotonic time."""
        found = self._look()
        self._taken &= {file for files in found.values() for file in files}
        self._cards = {key: card for key, card in self._cards.items() if found.get(key) == card.files}
        for key, files in sorted(found.items()):
            if key not in self._cards:
                self._cards[key] = _Card(files, now_s + max(self.settle_s, _patience_s(files)))
            card = self._cards[key]
            if card.due_s is None or now_s < card.due_s:
                continue
            try:
                batch = self._take(card)
            except DatabaseError:
                raise
            except Exception as error:  # one card must not stop the others
                if not isinstance(error, InputError | OSError):
                    logger.exception("A card of the watched folder could not be taken")
                card.trouble = printable(phrases.TO_BE_TRIED_AGAIN(name=key, why=_why(error)))
                card.due_s = now_s + RETRY_AFTER_S
            else:
                card.trouble, card.due_s = "", now_s + RETRY_AFTER_S if card.failed_batch else None
                if batch:
                    yield batch
        self._say_what_is_new()

    def _say_what_is_new(self) -> None:
        waiting = (card for card in self._cards.values() if card.due_s is not None)
        copies = {file.name for card in waiting for file in card.files if name_when_whole(file.name)}
        said = {self.error, *self.held_up, *(f"Waiting for the copy of {name} to finish." for name in copies)}
        for sentence in sorted(said - self._said - {""}):
            self._warn(sentence)
        self._said = said

    def _look(self) -> dict[str, frozenset[_Seen]]:
        """A folder that cannot be read whole is left for later."""
        cards: dict[str, set[_Seen]] = {}
        self.error, self._unreadable = "", []
        try:
            entries = sorted(self.path.iterdir())
        except OSError as error:
            self.error = phrases.FOLDER_UNREADABLE(why=reason_of(error))
            return {}
        for entry in entries:
            try:
                for file in list(self._files(entry)):
                    cards.setdefault(_card_of(file.name), set()).add(file)
            except FileNotFoundError:  # renamed by the copy, just now
                continue
            except OSError as error:
                said = phrases.CARD_MUST_WAIT(name=error.filename, why=reason_of(error))
                self._unreadable.append(printable(said))
        return {key: frozenset(files) for key, files in cards.items()}

    def _files(self, path: Path) -> Iterator[_Seen]:
        """Links are not followed: whoever can write to a share could point them at the server's own files."""
        facts = path.lstat()
        if stat.S_ISREG(facts.st_mode):
            name = path.relative_to(self.path).as_posix()
            yield _Seen(name, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns)
        elif stat.S_ISDIR(facts.st_mode) and (
            path.name in UNFINISHED_FOLDERS or not is_system_clutter(path.name)
        ):
            for inner in path.iterdir():
                yield from self._files(inner)

    def _take(self, card: _Card) -> UUID | None:
        files = [
            each for each in card.files if name_when_whole(each.name) or not is_system_clutter(each.name)
        ]
        marks = {file: self._marks_if_new(file) for file in sorted(set(files) - self._taken)}
        self._taken |= {file for file in marks if not marks[file]}
        unfinished = [file for file in marks if marks[file] and name_when_whole(file.name)]
        new = [file for file in marks if marks[file] and file not in unfinished]
        if not any(might_be_recording(self.path / file.name) for file in new):
            new = []
        never_came = {name_when_whole(each.name) or "" for each in unfinished if not _was_redone(each, files)}
        if not new and not never_came:
            return None
        if card.failed_batch:  # the notes of the last failure make way
            _notes([*never_came, *(file.name for file in new)]).filter(batch=card.failed_batch).delete()
        awaited = self._notes_that_await(new, beside=self._taken & card.files)
        details = replace(self.details, batch=card.failed_batch or (awaited[0].batch if awaited else uuid4()))
        for name in sorted(never_came):
            whole_files.note_unfinished(name, details)
        offers = [OfferedFile(file.name, file.size) for file in new]
        if new and not whole_files.take(offers, lambda at: (self.path / new[at].name).open("rb"), details):
            card.failed_batch = details.batch
            return details.batch
        card.failed_batch = None
        Recording.objects.filter(id__in=[note.id for note in awaited]).delete()
        self._remember(mark for file in (*new, *unfinished) for mark in marks[file])
        self._taken |= {*new, *unfinished}
        return details.batch

    def _notes_that_await(self, new: list[_Seen], *, beside: set[_Seen]) -> list[Recording]:
        """A file whose copy was given up on may come after all. It then joins the rest of its card.

        A slot's next card has the same names, so the note's other files must still lie `beside` it.
        """
        still_there = {(file.name, file.size) for file in beside}

        def is_of_this_card(note: Recording) -> bool:
            others = Recording.objects.filter(batch=note.batch).exclude(state=State.FAILED, files=None)
            files = RecordingFile.objects.filter(recording__in=others).values_list("name", "size")
            return bool(beside or not others) and set(files) <= still_there

        notes = _notes(file.name for file in new).filter(home=self.details.home, uploaded_by=None)
        return list(filter(is_of_this_card, notes))

    def _marks_if_new(self, file: _Seen) -> list[str]:
        """What to remember it by once it is taken. Empty if it has been taken, here or under another name.

        Its content decides. The mark of its place only spares reading it whole again after a restart.
        """
        self._on_progress()
        path, parts = self.path / file.name, PurePosixPath(file.name).parts
        # An unfinished copy can hold every byte, and must not pass for the file once that is whole.
        kind = b"unfinished" if name_when_whole(file.name) else b""
        with path.open("rb") as stream:
            ends = stream.read(_END_BYTES)
            stream.seek(max(file.size - _END_BYTES, 0))
            ends += stream.read(_END_BYTES)
            place = _mark(f"/{file.name}", file, ends)
            if self._is_remembered([place]):
                return []
            stream.seek(0)
            content = hashlib.file_digest(stream, lambda: hashlib.sha256(kind)).hexdigest()
        if not file.size:  # empty files differ only in name and date
            content = _mark(parts[-1], file, ends)
        # Release 0.2.0 knew a file only by its place, from which it may have been moved to a subfolder.
        earlier_places = [_mark("/".join(parts[depth:]), file, ends) for depth in range(len(parts))]
        if self._is_remembered(earlier_places[:1]) or (
            # Cards can have an identical file of settings, which each of them needs.
            self._is_remembered([content, *earlier_places]) and (kind or might_be_recording(path))
        ):
            self._remember([place, content])
            return []
        return [place, content]

    def _is_remembered(self, marks: list[str]) -> bool:
        return TakenFile.objects.filter(home=self.details.home, fingerprint__in=marks).exists()

    def _remember(self, marks: Iterable[str]) -> None:
        rows = [TakenFile(home=self.details.home, fingerprint=mark) for mark in marks]
        TakenFile.objects.bulk_create(rows, ignore_conflicts=True)


def _why(error: Exception) -> str:
    if isinstance(error, OSError):
        return reason_of(error)
    return error.message if isinstance(error, InputError | StorageUnavailable) else str(error)


def _card_of(name: str) -> str:
    """An unfinished copy belongs to the card that it will be part of."""
    first, *deeper = PurePosixPath(name_when_whole(name) or name).parts
    return first if deeper or first.lower().endswith(_WHOLE_CARDS) else _LOOSE


def _patience_s(files: Iterable[_Seen]) -> float:
    """How much longer its unfinished copies may stand still before they count as abandoned."""
    ages_s = [time.time() - file.modified_ns / 1e9 for file in files if name_when_whole(file.name)]
    return ABANDONED_AFTER_S - max(min(ages_s), 0) if ages_s else 0


def _was_redone(unfinished: _Seen, files: Iterable[_Seen]) -> bool:
    """Whether a later copy has brought the whole file."""
    whole = (file for file in files if file.name == name_when_whole(unfinished.name))
    return any(file.size >= unfinished.size and file.changed_ns >= unfinished.changed_ns for file in whole)


def _mark(name: str, file: _Seen, ends: bytes) -> str:
    """With both ends, as a logger with no clock gives every card's file the same name, size and date."""
    return hashlib.sha256(os.fsencode(f"{name}\0{file.size}\0{file.modified_ns}\0") + ends).hexdigest()


def _notes(names: Iterable[str]) -> QuerySet[Recording]:
    """The failed recordings that stand for these files, which did not come in."""
    listed = [printable(name[-255:]) for name in names]
    return Recording.objects.filter(state=State.FAILED, files=None, name__in=listed)
