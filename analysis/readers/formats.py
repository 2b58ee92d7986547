"""The one table of file formats: how each is recognised, and its reader or the reason why it is refused."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import PurePosixPath

from analysis.errors import InputError
from analysis.files.streams import GZIP, ZIP, File
from analysis.messages import Message, about_files, about_formats
from analysis.readers.base import ReadOptions
from analysis.readers.devices.cwa import is_cwa, open_cwa
from analysis.readers.devices.edf import is_edf, open_edf
from analysis.readers.devices.geneactiv import is_geneactiv, open_geneactiv
from analysis.readers.devices.gt3x import open_gt3x
from analysis.readers.devices.movesense import is_json, open_movesense
from analysis.readers.devices.stated_scale import open_with_checked_scale
from analysis.readers.devices.unisens import is_unisens, open_unisens
from analysis.readers.sensor_file import NotSensorData, SensorFile
from analysis.readers.tables.reader import open_text, open_workbook
from analysis.spreadsheets.encodings import is_text


@dataclass(frozen=True)
class _Candidate:
    """A file, with what has been read of it to recognise it."""

    file: File

    @cached_property
    def head(self) -> bytes:
        return self.file.head(8_192)

    @cached_property
    def members(self) -> set[str]:
        with ExitStack() as stack:
            return set(self.file.members(stack)) if self.head.startswith(ZIP) else set()


Test = Callable[[_Candidate], bool]
Reader = Callable[[File, ReadOptions, SensorFile | None], SensorFile]


@dataclass(frozen=True)
class Format:
    matches: Test
    read: Reader
    suffixes: tuple[str, ...] = ()
    """A refused file with one of these is reported, since it might be a damaged recording."""
    is_text: bool = False
    """Its suffixes are also those of lists and notes."""


def _starts(pattern: bytes) -> Test:
    return lambda seen: bool(re.match(pattern, seen.head, re.DOTALL))


def _head(test: Callable[[bytes], bool]) -> Test:
    return lambda seen: test(seen.head)


def _holds(member: str) -> Test:
    return lambda seen: member in seen.members


def _named(*endings: str) -> Test:
    return lambda seen: seen.file.name.lower().endswith(endings)


def _alone(reader: Callable[[File, ReadOptions], SensorFile]) -> Reader:
    """For a format whose files need nothing from an earlier one."""
    return lambda file, options, earlier: reader(file, options)


def _checked(reader: Callable[[File, ReadOptions], SensorFile]) -> Reader:
    """For a format whose reader takes the scale from the file."""
    return _alone(partial(open_with_checked_scale, reader))


def _refused(message: Message, error: type[InputError] = InputError) -> Reader:
    def refuse(file: File, options: ReadOptions, earlier: SensorFile | None) -> SensorFile:
        raise error(message)

    return refuse


def _no_data(message: Message) -> Reader:
    return _refused(message, NotSensorData)


_ACTIVPAL = (".datx", ".dat", ".pal")

FORMATS = (
    Format(lambda seen: is_unisens(seen.file), _alone(open_unisens)),
    Format(
        lambda seen: seen.head.startswith(GZIP) or (not seen.head and seen.file.cut_short),
        _refused(about_files.ARCHIVE_DAMAGED()),
        (".gz",),
    ),
    Format(lambda seen: not seen.head.strip(), _refused(about_files.EMPTY())),
    Format(_holds("xl/workbook.xml"), open_workbook, (".xlsx",)),
    Format(_holds("info.txt"), _checked(open_gt3x), (".gt3x",)),
    Format(
        _starts(ZIP),
        _no_data(about_formats.OTHER_DOCUMENT()),
        (".zip", ".ods"),
    ),
    Format(_head(is_cwa), _checked(open_cwa), (".cwa",)),
    Format(_head(is_geneactiv), _checked(open_geneactiv), (".bin",)),
    Format(_head(is_edf), _alone(open_edf), (".edf", ".bdf")),
    Format(
        _starts(rb"7z\xbc\xaf|Rar!|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd|.{257}ustar"),
        _no_data(about_formats.OTHER_ARCHIVE()),
        (".7z", ".rar"),
    ),
    Format(
        _starts(rb"\xd0\xcf\x11\xe0"),
        _no_data(about_formats.OLD_OFFICE()),
        (".xls",),
    ),
    Format(
        _starts(rb"SQLite format 3"),
        _no_data(about_formats.DATABASE()),
        (".agd",),
    ),
    Format(
        _starts(rb"%PDF|\x89PNG|\xff\xd8\xff"),
        _no_data(about_formats.PICTURE()),
    ),
    Format(
        _starts(rb"\x89HDF"),
        _refused(about_formats.HDF5()),
        (".h5",),
    ),
    Format(
        _starts(rb"RIFF.{4}WAVE"),
        _refused(about_formats.WAV()),
    ),
    Format(_starts(rb"SBEM"), _refused(about_formats.MOVESENSE_LOG())),
    Format(
        _starts(rb"Ua.{18}Ua|Ua.{26}Ua|U[PQ].{9}U[Q-T]"),
        _refused(about_formats.WITMOTION_BINARY()),
    ),
    Format(
        _starts(rb".{8}\.FIT"),
        _refused(about_formats.FIT()),
    ),
    Format(
        _starts(rb"MATLAB \d|\x93NUMPY|PAR1"),
        _refused(about_formats.ARRAYS()),
    ),
    Format(_head(is_json), _alone(open_movesense)),
    Format(_head(is_text), open_text, (".csv", ".tsv"), is_text=True),
    # From here on the content has shown nothing. A .cwa may have lost its header and its first blocks.
    Format(_named(".cwa"), _checked(open_cwa)),
    Format(
        lambda seen: not seen.head.strip(b"\0"),
        _no_data(about_files.BEGINS_WITH_ZEROS()),
    ),
    Format(
        _named("acc.bin"),
        _refused(about_formats.PART_OF_MOVISENS()),
    ),
    Format(
        _named(*_ACTIVPAL),
        _refused(about_formats.ACTIVPAL_OWN()),
        _ACTIVPAL,
    ),
    Format(
        lambda seen: True,
        _no_data(about_formats.UNKNOWN()),
    ),
)
"""The first row that matches a file decides."""


def open_sensor_file(file: File, options: ReadOptions, earlier: SensorFile | None = None) -> SensorFile:
    """`earlier` is the first file of the same numbered series."""
    seen = _Candidate(file)
    return next(each for each in FORMATS if each.matches(seen)).read(file, options, earlier)


def format_by_suffix(name: str) -> Format | None:
    suffix = PurePosixPath(name).suffix.lower()
    return next((each for each in FORMATS if suffix in each.suffixes), None)
