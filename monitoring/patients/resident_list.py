"""Reads a home's own list of residents, however it was kept and saved."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from datetime import timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analysis.errors import InputError
from analysis.files.limits import OverLimit
from analysis.spreadsheets.cells import SPREADSHEET_EPOCH, parse_date, parse_number, plain
from analysis.spreadsheets.table import Row, TableStream, column_key, sheet_titles, stream_table
from monitoring.common.wording import worded
from monitoring.patients import list_words
from monitoring.patients.forms import DetailsForm, PastDayField
from monitoring.patients.list_words import squeezed
from monitoring.patients.models import Placement, WalkingAid, sensor_key

MAX_ROWS = 2000
MAX_SHEETS = 30
MAX_BYTES = 5 << 20
_LONGEST_CELL = 200
"""Longer than any field takes, so that what is cut to it is still refused."""

_DAYS = ("admitted_on", "worn_since")
_SURNAME_FIRST = re.compile(
    r"[\u3005\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U0003ffff ]+"
)
_FORMULA_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_NO_DETAIL = re.compile(
    r"\W*|[(\[].*[)\]]|c?m|years?|yyyy|aaaa|[dmy]+(?:[/.-][dmy]+){2}|jj[/.-]mm[/.-]a+", re.IGNORECASE
)

Details = dict[str, str]


class ListedForm(DetailsForm):
    """One line of the list."""

    unit_name = forms.CharField(label=gettext_lazy("Unit"), max_length=60, required=False)
    sensor = forms.CharField(label=gettext_lazy("Sensor"), max_length=64, required=False)
    thigh_sensor = forms.CharField(label=gettext_lazy("Thigh sensor"), max_length=64, required=False)
    placement = forms.ChoiceField(choices=Placement.choices, required=False)
    worn_since = PastDayField(label=gettext_lazy("Worn since"), required=False)

    def clean(self) -> dict[str, Any]:
        serials = {name: self.cleaned_data.get(name, "") for name in ("sensor", "thigh_sensor")}
        for name, serial in serials.items():
            if re.fullmatch(r"\d[.,]\d+E\+?\d+", serial, re.IGNORECASE):
                self.add_error(name, _("The spreadsheet has rounded it. Format the column as text."))
        if all(serials.values()) and len(set(map(sensor_key, serials.values()))) == 1:
            self.add_error("thigh_sensor", _("It is also given as the sensor on the trunk."))
        return self.cleaned_data


def read_list(data: bytes, encoding: str | None = None) -> tuple[dict[str, Details], list[str]]:
    """Each resident's details by line, as a person would type them into the form, and remarks on the file.

    In a workbook of several sheets a line reads "7 (First floor)", and its details name their "sheet".
    """
    titles = sheet_titles(data, max_bytes=MAX_BYTES)
    if len(titles) > MAX_SHEETS:
        raise InputError(_("The workbook has more than %d sheets. Split it into smaller files.") % MAX_SHEETS)
    rows: dict[str, Details] = {}
    remarks: list[str] = []
    if len(titles) < 2:
        _read_sheet(_table(data, encoding, None), "", rows, remarks, guessed=not encoding)
        return rows, remarks
    for number, (title, visible) in enumerate(titles):
        words = {"sheet": title, "cause": _("It is hidden.")}
        try:
            if visible:
                _read_sheet(_table(data, None, number), title, rows, remarks, guessed=False)
                continue
        except (OverLimit, _FaultyList) as error:
            raise InputError(
                _("Sheet “%(sheet)s”: %(cause)s") % (words | {"cause": worded(error.message)})
            ) from error
        except InputError:
            words["cause"] = _("It has no residents under a heading such as “Name”.")
        remarks.append(_("The sheet “%(sheet)s” is not read. %(cause)s") % words)
    if not rows:
        raise InputError(" ".join(remarks))
    return rows, list(dict.fromkeys(remarks))


class _FaultyList(InputError):
    """A table that is a list of residents, but cannot be read as it stands."""


def _table(data: bytes, encoding: str | None, sheet: int | None) -> TableStream:
    known = list_words.all_headings()
    # Twice as many rows leave room for totals and remarks.
    return stream_table(
        data, known=known, max_bytes=MAX_BYTES, max_rows=2 * MAX_ROWS, encoding=encoding, sheet=sheet
    )


def _read_sheet(
    table: TableStream, sheet: str, rows: dict[str, Details], remarks: list[str], *, guessed: bool
) -> None:
    """Adds to `rows` and `remarks`."""
    columns = _columns(table.header)
    found: dict[str, Details] = {}
    empty_rooms = []
    for row in table.rows():
        if row.cells == table.header or not _is_resident(row, columns):
            continue
        if len(rows) + len(found) == MAX_ROWS:
            raise _FaultyList(_("The list has more than %d rows. Split it into smaller files.") % MAX_ROWS)
        if len(row.cells) > len(table.header):
            raise _FaultyList(
                _("Line %d has more cells than there are headings. Give every column a heading.") % row.line
            )
        line, details = f"{row.line} ({sheet})" if sheet else str(row.line), _details(row, columns)
        if _is_empty_room(details):
            empty_rooms.append(f"{line} {details['name']}".strip())
        else:
            found[line] = details | {"sheet": sheet}
    if not found:
        raise InputError(_("The list has headings but no residents."))
    _read_days(found.values())
    rows |= found
    if table.encoding and guessed:
        remarks.append(
            _(
                "The file does not say which alphabet it uses. If the names look wrong, "
                "choose the file again together with its language."
            )
        )
    if empty_rooms:
        remarks.append(_("These lines are taken for empty rooms, and left out: %s.") % ", ".join(empty_rooms))
    if unused := [name for at, name in enumerate(table.header) if name and at not in columns.values()]:
        remarks.append(_("These columns are not used: %s.") % ", ".join(unused))


def _is_empty_room(details: Details) -> bool:
    """Somebody with a year of birth or a height is a person, whatever their name."""
    if details["birth_year"] or details["height_cm"]:
        return False
    words = set(column_key(details["name"]).split("_")) - {""}
    if not words:
        return bool(details["room"]) and not (details["code"] or details["sensor"] or details["walking_aid"])
    named = {word for word in words if not word.isdigit()}
    return bool(named - {"room", "bed", "a", "n"} or named == {"n", "a"}) and named <= list_words.EMPTY_ROOM


def _read_days(rows: Collection[Details]) -> None:
    """Rewrites the days as ISO dates. The day comes first, unless some date only reads month first."""
    cells = [details[name] for details in rows for name in _DAYS if details[name]]
    month_first = any(parse_date(cell, "mdy") and not parse_date(cell, "dmy") for cell in cells)
    for details in rows:
        for name in _DAYS:
            number = parse_number(details[name], None)
            if number is not None and 10_000 < number < 80_000:
                details[name] = f"{SPREADSHEET_EPOCH + timedelta(days=number):%Y-%m-%d}"
            elif day := parse_date(details[name], "mdy" if month_first else "dmy"):
                details[name] = f"{day:%Y-%m-%d}"


def faults_of(form: ListedForm) -> Iterable[str]:
    for name, errors in form.errors.items():
        value = str(form.data.get(name, ""))[:40]
        if name == "walking_aid":
            aids = ", ".join(map(str, WalkingAid.labels))
            yield _("The walking aid “%(value)s” is not one of: %(aids)s.") % {"value": value, "aids": aids}
        elif name == "placement":
            places = ", ".join(map(str, Placement.labels))
            yield _("The placement “%(value)s” is not one of: %(all)s.") % {"value": value, "all": places}
        elif value:
            words = {"column": form[name].label, "value": value, "fault": errors[0]}
            yield _("%(column)s “%(value)s”. %(fault)s") % words
        else:
            yield _("The name is missing.")


def _is_resident(row: Row, columns: Mapping[str, int]) -> bool:
    """Not a total, a row of units under the headings, or a remark in a column that is not used."""
    if column_key(next(cell for cell in row.cells if cell)) in list_words.TOTALS:
        return False
    return any(not _NO_DETAIL.fullmatch(row.cells[position].strip()) for position in columns.values())


def _columns(header: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for position, heading in enumerate(header):
        if name := list_words.fields().get(squeezed(heading)):
            if name in columns:
                both = {"one": header[columns[name]], "other": heading}
                raise _FaultyList(
                    _("The columns “%(one)s” and “%(other)s” mean the same. Remove one.") % both
                )
            columns[name] = position
    if "first_name" in columns and "last_name" in columns:
        columns.pop("name", None)
    elif "name" in columns and "last_name" in columns:
        columns["first_name"] = columns.pop("name")
    keys = [squeezed(heading) for heading in header]
    for key, name in list_words.VAGUE_FIELDS.items():
        if key in keys and not (name == "name" and "last_name" in columns):
            columns.setdefault(name, keys.index(key))
    if not columns.keys() & {"name", "last_name", "birth_name"}:
        raise InputError(_("No column is headed “Name”. Put headings above the list, and save it again."))
    return columns


def _details(row: Row, columns: Mapping[str, int]) -> Details:
    cells = dict.fromkeys([*list_words.HEADINGS, "birth_name"], "")
    cells |= {name: " ".join(row.cells[at].split())[:_LONGEST_CELL] for name, at in columns.items()}
    known = {
        name: "" if squeezed(cell) in list_words.UNKNOWN or _FORMULA_ERROR.fullmatch(cell) else cell
        for name, cell in cells.items()
    }
    sensor = _serial(known["sensor"])
    return {
        "name": _full_name(cells["first_name"], cells["name"] or cells["last_name"] or cells["birth_name"]),
        "code": _label(known["code"]),
        "room": _label(known["room"]),
        "birth_year": _year(known["birth_year"]),
        "height_cm": _centimetres(known["height_cm"]),
        "walking_aid": list_words.aids().get(squeezed(known["walking_aid"]), known["walking_aid"]),
        "unit_name": _label(unicodedata.normalize("NFKC", known["unit_name"]).rstrip(".")),
        "sensor": sensor,
        **{name: known[name] for name in _DAYS},
        "thigh_sensor": _serial(known["thigh_sensor"]),
        "placement": list_words.placements().get(squeezed(known["placement"]), known["placement"])
        if sensor
        else "",
    }


def _full_name(first: str, last: str) -> str:
    """Either column may hold the whole name already. Chinese, Japanese and Korean put the surname first."""
    if _SURNAME_FIRST.fullmatch(first) and _SURNAME_FIRST.fullmatch(last):
        if len(last) > len(first) and last.endswith(first):
            return last
        return first if len(first) > 2 and first.startswith(last) else f"{last} {first}"
    if first in last.split():
        return last
    return first if last in first.split()[1:] else f"{first} {last}".strip()


def _serial(cell: str) -> str:
    """A spreadsheet takes a serial number for an amount, and may group its digits."""
    if list_words.aids().get(squeezed(cell)) == WalkingAid.NONE:  # the same words say that there is no sensor
        return ""
    cell = _label(plain(cell))
    return re.sub(r"\D", "", cell) if re.fullmatch(r"\d{1,3}([,.' ]\d{3})+", cell) else cell


def _label(cell: str) -> str:
    """Some programs save room 12 as "12.0". Room "1.10" is left alone."""
    return re.sub(r"^(\d+)[.,]0$", r"\1", cell)


def _year(cell: str) -> str:
    """Only the year is kept, so it does not matter whether the day or the month comes first."""
    number = parse_number(cell, None)
    if number is not None and number.is_integer():
        if 1800 < number < 2200:
            return str(int(number))
        if 5_000 < number < 40_000:
            return str((SPREADSHEET_EPOCH + timedelta(days=number)).year)
    day = parse_date(cell, "dmy") or parse_date(cell, "mdy")
    if day is None:
        return cell
    # For a resident, "35" is 1935.
    return str(day.year if str(day.year) in plain(cell) else 1900 + day.year % 100)


def _centimetres(cell: str) -> str:
    text = plain(cell).lower().replace(",", ".")
    if feet := re.fullmatch(r"([3-7]) ?(?:'|ft) ?(?:(\d\d?) ?(?:\"|''|in)?)?", text):
        return str(round(2.54 * (12 * int(feet[1]) + int(feet[2] or 0))))
    number = parse_number(re.sub(r" ?(c?m|см|厘米)$", "", re.sub(r"^([12]) ?m ?(\d\d)$", r"\1.\2", text)))
    if number is None:
        return cell
    return str(round(number * 100 if 0 < number < 3 else number))
