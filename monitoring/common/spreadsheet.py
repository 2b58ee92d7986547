"""CSV that is safe to open in a spreadsheet."""

import csv
import re
from collections.abc import Iterable
from datetime import datetime, tzinfo
from io import StringIO
from typing import TYPE_CHECKING

from django.http import HttpRequest, HttpResponse
from django.utils.http import content_disposition_header

if TYPE_CHECKING:
    from _typeshed import SupportsWrite

# A spreadsheet that expects semicolons or tabs also starts a cell after each, and after each line break.
_BEFORE_A_FORMULA = re.compile(r'(?:^|(?<=[;\t\n]))(?=[\s\0"]*+[-=+@\uff0d\uff1d\uff0b\uff20])')
_NUMBERS = {int, float, type(None)}


def _as_text(cell: object) -> object:
    if isinstance(cell, bool):
        return str(cell).lower()
    if not isinstance(cell, str) or not cell:
        return cell
    return _BEFORE_A_FORMULA.sub("'", re.sub(r"\r\n?", "\n", cell))


class SafeWriter:
    """Like `csv.writer`, but text never becomes a formula. None is empty, and True is "true"."""

    def __init__(self, out: "SupportsWrite[str]") -> None:
        self._writer = csv.writer(out, lineterminator="\n")

    def writerow(self, row: Iterable[object]) -> None:
        self._writer.writerow([cell if type(cell) in _NUMBERS else _as_text(cell) for cell in row])

    def writerows(self, rows: Iterable[Iterable[object]]) -> None:
        for row in rows:
            self.writerow(row)


def as_csv(rows: Iterable[Iterable[object]]) -> str:
    text = StringIO()
    SafeWriter(text).writerows(rows)
    return text.getvalue()


def local_cell(value: object, zone: tzinfo) -> object:
    """A time is written on the home's clock, with its offset."""
    return value.astimezone(zone).isoformat() if isinstance(value, datetime) else value


def byte_order_mark(request: HttpRequest | None) -> str:
    """Excel needs one to read accents. Only the pages' links ask for it: it would trip a program."""
    return "\ufeff" if request and request.GET.get("for") == "excel" else ""


def csv_download(
    file_name: str, rows: Iterable[Iterable[object]], *, request: HttpRequest | None = None
) -> HttpResponse:
    response = HttpResponse(content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = content_disposition_header(True, file_name) or "attachment"
    response.write(byte_order_mark(request))
    SafeWriter(response).writerows(rows)
    return response
