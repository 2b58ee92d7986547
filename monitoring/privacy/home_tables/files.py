"""The export's files, made a piece at a time: memory holds one resident's rows of one table."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from django.template.loader import render_to_string
from django.utils import timezone

from analysis import ANALYSIS_VERSION
from monitoring.accounts.models import Home, User
from monitoring.audit.log import Action, record
from monitoring.common.spreadsheet import as_csv, local_cell
from monitoring.patients.models import Patient
from monitoring.privacy import phrases
from monitoring.privacy.home_tables.columns import PATIENT, Column, Identifying
from monitoring.privacy.home_tables.disguise import Disguise, disguised
from monitoring.privacy.home_tables.tables import TABLES, Table

FORMAT_VERSION = 1
FILE_NAMES = (*(f"{table.name}.csv" for table in TABLES), "dictionary.csv", "README.txt")
_ROWS_A_PIECE = 2000
_WORSE = {-1: "less", 0: "", 1: "more"}

_Residents = Sequence[tuple[Patient, Disguise | None]]


def export_files(home: Home, *, deidentified: bool, by: User | None) -> dict[str, Iterable[bytes]]:
    """Archived residents are included. It is audited at once, and the rows are read as they are asked for."""
    everyone = list(home.patients.order_by("code"))
    exported = phrases.TABLES_EXPORTED_DEIDENTIFIED if deidentified else phrases.TABLES_EXPORTED
    record(by, Action.EXPORT, home, exported(count=len(everyone)))
    residents: _Residents = disguised(everyone) if deidentified else [(each, None) for each in everyone]
    columns = [
        [each for each in table.columns if not (deidentified and each.identifying is Identifying.DROP)]
        for table in TABLES
    ]
    words = {"home": home, "deidentified": deidentified, "now": timezone.now(), "residents": len(everyone)}
    words |= {"version": FORMAT_VERSION, "analysis_version": ANALYSIS_VERSION}
    contents = [
        *(_pieces(_rows(table, own, residents)) for table, own in zip(TABLES, columns, strict=True)),
        _pieces(_dictionary(columns)),
        [render_to_string("privacy/tables_readme.txt", words).encode()],
    ]
    return dict(zip(FILE_NAMES, contents, strict=True))


def _rows(table: Table, columns: Sequence[Column], residents: _Residents) -> Iterator[list[object]]:
    yield [column.name for column in columns]
    for patient, disguise in residents:
        zone = patient.home.zone
        for row in table.rows(patient):
            values = (patient.code if column is PATIENT else row[column.name] for column in columns)
            if disguise:
                yield [disguise.cell(*each, zone) for each in zip(columns, values, strict=True)]
            else:
                yield [local_cell(value, zone) for value in values]


def _dictionary(columns: Sequence[Sequence[Column]]) -> Iterator[list[object]]:
    yield ["table", "column", "name", "unit", "definition", "worse", "over_days"]
    for table, own in zip(TABLES, columns, strict=True):
        for each in own:
            yield [
                table.name,
                each.name,
                each.title,
                each.unit,
                each.definition,
                _WORSE[each.worse],
                each.over_days,
            ]


def _pieces(rows: Iterator[list[object]]) -> Iterator[bytes]:
    for first in rows:
        yield as_csv(chain([first], islice(rows, _ROWS_A_PIECE))).encode()
