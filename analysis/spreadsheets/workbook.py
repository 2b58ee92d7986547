"""The sheets of an `.xlsx` workbook as rows of text."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime, time, timedelta
from typing import Any

from analysis.errors import InputError
from analysis.files import limits
from analysis.files.streams import File
from analysis.messages import about_spreadsheets

MAX_ROWS = 1_048_576
MAX_SHEETS = 10
"""How many sheets are searched for a table."""
# Everything but the sheets is loaded whole.
_MAX_TEXT_BYTES = 64 << 20
_MAX_OTHER_BYTES = 8 << 20
_MAX_ROW_BYTES = 2 << 20


def too_large_error() -> InputError:
    return limits.OverLimit(about_spreadsheets.WORKBOOK_TOO_LARGE())


@contextmanager
def _book(file: File) -> Iterator[Any]:
    import openpyxl

    with file.archive() as archive:
        for item in archive.filelist:
            name = item.filename
            allowed = _MAX_TEXT_BYTES if name.endswith("sharedStrings.xml") else _MAX_OTHER_BYTES
            loaded = name.endswith((".xml", ".rels")) and not name.startswith(
                ("xl/worksheets/s", "xl/c", "xl/p")
            )
            if (loaded and item.file_size > allowed) or item.compress_type not in (0, 8):
                raise too_large_error()
    with file.opener() as raw:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions that are not used
                book = openpyxl.load_workbook(raw, read_only=True, data_only=True, keep_links=False)
            yield book
        except InputError:
            raise
        except Exception as error:  # openpyxl lets whatever its parsers raise come through
            raise InputError(about_spreadsheets.WORKBOOK_UNREADABLE()) from error


def sheet_count(file: File) -> int:
    return min(len(sheet_titles(file)), MAX_SHEETS)


def sheet_titles(file: File) -> list[tuple[str, bool]]:
    """Each sheet's title, and whether the sheet is visible."""
    with ExitStack() as stack:
        for name, member in file.members(stack).items():
            # A row is parsed whole, so an endless one must be seen beforehand.
            for chunk in member.chunks(_MAX_ROW_BYTES) if name.startswith("xl/worksheets/s") else ():
                if len(chunk) == _MAX_ROW_BYTES and b"row" not in chunk:
                    limits.check_columns(len(chunk))
    with _book(file) as book:
        return [(sheet.title, sheet.sheet_state == "visible") for sheet in book.worksheets]


def sheet_rows(file: File, number: int) -> Iterator[list[str]]:
    with _book(file) as book:
        sheet = book.worksheets[number]
        sheet.reset_dimensions()  # some programs state them wrongly
        for count, row in enumerate(sheet.iter_rows(values_only=True)):
            if count == MAX_ROWS:
                return
            cells = [_text(value) for value in row]
            while cells and not cells[-1]:
                cells.pop()
            limits.check_columns(len(cells))
            yield cells


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if isinstance(value, time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A fourth decimal shows that the point does not group thousands.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return str(value).strip()
