"""A folder of labelled recordings, prepared as the analysis prepares a card whose axes are given.

A set is a folder with `index.csv` (`id`, and optionally `subject`, `placement`, `split`, `note`), and for
each id `ID.csv` or `ID.csv.gz`, `ID.truth.csv` (`start,end,label`) and perhaps `ID.thigh.csv.gz`. Axes
are x up, y right, z forward. A corpus is one set, or a folder of sets.
"""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from analysis.errors import InputError
from analysis.events import Events, Label
from analysis.numerics.arrays import Signal
from analysis.pipeline import Options, prepared_recording
from analysis.prepare.recording import Prepared, prepare
from analysis.readers import ReadOptions, open_recording
from analysis.readers.base import Block
from analysis.signal.window import Placement, Window
from analysis.spreadsheets.cells import parse_number
from analysis.spreadsheets.table import column_key, read_table

Row = tuple[float, float, str]
"""Of a truth table: start, end and label."""


@dataclass(frozen=True, eq=False)
class LabelledRecording:
    folder: Path
    id: str
    subject: str
    split: str
    placement: Placement | None
    columns: dict[str, str] = field(repr=False)
    """Its whole row of the index."""

    @property
    def set(self) -> str:
        return self.folder.name

    @property
    def path(self) -> Path:
        if path := self._signal(self.id):
            return path
        raise InputError(
            f"{self.folder / 'index.csv'} lists {self.id}, but there is no {self.id}.csv or .csv.gz."
        )

    @property
    def thigh_path(self) -> Path | None:
        return self._signal(f"{self.id}.thigh")

    def _signal(self, stem: str) -> Path | None:
        return next(
            (path for end in (".csv.gz", ".csv") if (path := self.folder / (stem + end)).exists()), None
        )

    @cached_property
    def rows(self) -> list[Row]:
        """Every row of the truth, also `other`, `no_fall`, `run` and `shuffle`. Other time is unknown."""
        path = self.folder / f"{self.id}.truth.csv"
        rows = []
        for row in read_rows(path, "start", "end", "label"):
            start, end = read_number(row["start"]), read_number(row["end"])
            if start is None or end is None or end < start:
                raise InputError(f'{path}: "{row["start"]}" to "{row["end"]}" is not a span of seconds.')
            rows.append((start, end, row["label"].lower()))
        return rows

    @cached_property
    def truth(self) -> Events:
        """The rows whose label the analysis can give."""
        known = set(Label)
        return Events.join(
            [Events.of((start, end, Label(text)) for start, end, text in self.rows if text in known)]
        )

    def spans(self, *labels: str) -> Events:
        return spans_of(self.rows, *labels)

    @property
    def options(self) -> Options:
        return Options(placement=self.placement, up="+x", forward="+z")

    @contextmanager
    def prepared(self, *, thigh: bool = False) -> Iterator[Prepared]:
        second = [self.thigh_path] if thigh and self.thigh_path else []
        with self._named(), prepared_recording([self.path], self.options, thigh=second) as (_, prepared):
            yield prepared

    @contextmanager
    def turned(self, mounting: Signal) -> Iterator[Prepared]:
        """The accelerometer alone, as if it had been worn another way round and nobody said which."""
        with self._named(), closing(open_recording([self.path], ReadOptions())) as source:
            blocks = (Block(block.time_s, block.acc_g @ mounting.T) for block in source.blocks)
            with prepare(replace(source, blocks=blocks), placement=self.placement) as prepared:
                yield prepared

    @contextmanager
    def _named(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.set}/{self.id}: {error}") from error

    def windows(self, *, thigh: bool = False) -> list[Window]:
        """Use `window.recording_time` to look a window's samples up in the truth."""
        with self.prepared(thigh=thigh) as prepared:
            return list(prepared.windows)


@dataclass(frozen=True)
class Corpus:
    folder: Path
    recordings: tuple[LabelledRecording, ...]
    left_out: tuple[str, ...] | None = None
    """The sets that an evaluation leaves out of training, one at a time. None for all of them."""

    @classmethod
    def open(cls, folder: Path) -> "Corpus":
        folder = folder.resolve()
        indexes = (
            [folder / "index.csv"] if (folder / "index.csv").exists() else sorted(folder.glob("*/index.csv"))
        )
        if not indexes:
            raise InputError(f"There is no index.csv in {folder} or in the folders inside it.")
        return cls(folder, tuple(recording for index in indexes for recording in _listed(index)))

    @property
    def sets(self) -> list[str]:
        return sorted({recording.set for recording in self.recordings})

    def train(self, *sets: str) -> list[LabelledRecording]:
        """The training recordings of these sets, or of all."""
        return self._chosen("train", sets)

    def test(self, *sets: str) -> list[LabelledRecording]:
        return self._chosen("test", sets)

    def _chosen(self, split: str, sets: tuple[str, ...]) -> list[LabelledRecording]:
        return [each for each in self.recordings if each.split == split and (not sets or each.set in sets)]


def spans_of(rows: Iterable[Row], *labels: str) -> Events:
    """Where any of these labels holds, in order and fused. The events' own label means nothing."""
    return Events.of((start, end, Label.MISSING) for start, end, text in rows if text in labels).merged()


def counted_steps(rows: Iterable[Row]) -> list[tuple[float, float, int]]:
    """The spans labelled `steps:N`, each with its count."""
    counts = ((start, end, text.removeprefix("steps:")) for start, end, text in rows)
    return [(start, end, int(count)) for start, end, count in counts if count.isdecimal()]


def _listed(index: Path) -> Iterator[LabelledRecording]:
    splits: dict[str, str] = {}
    for row in read_rows(index, "id"):
        subject, split = row.get("subject") or row["id"], (row.get("split") or "train").lower()
        if split not in ("train", "test"):
            raise InputError(f'{index}: the split of {row["id"]} is "{split}"; it must be train or test.')
        if splits.setdefault(subject, split) != split:
            raise InputError(
                f"{index}: subject {subject} is in both train and test, which flatters accuracy."
            )
        placement = row.get("placement", "").lower()
        if placement and placement not in set(Placement):
            raise InputError(f'{index}: "{placement}" is not one of {", ".join(Placement)}.')
        yield LabelledRecording(
            index.parent, row["id"], subject, split, Placement(placement) if placement else None, row
        )


def read_number(text: str) -> float | None:
    """With a decimal point or a decimal comma."""
    return parse_number(text, "," if "," in text else ".")


def read_rows(path: Path, *needed: str) -> list[dict[str, str]]:
    """A small table, however a spreadsheet saved it, by its columns' names in lower case."""
    try:
        table = read_table(path.read_bytes(), known=needed)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    names = [column_key(name) for name in table.header]
    if lacking := [name for name in needed if name not in names]:
        raise InputError(f"{path} has no column named {lacking[0]}.")
    return [dict(zip(names, row.cells, strict=False)) for row in table.rows]
