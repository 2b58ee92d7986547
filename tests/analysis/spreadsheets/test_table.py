"""Small tables, and the numbers and dates in their cells."""

import tracemalloc
from datetime import date, datetime

import pytest

from analysis.errors import InputError, Question
from analysis.files.limits import OverLimit
from analysis.spreadsheets.cells import date_order, decimal_mark, parse_date, parse_number
from analysis.spreadsheets.table import column_key, read_table, sheet_titles, stream_table
from tests.analysis.readers import writers

CLEAN = 'code,name,Birth Year\nA1,"Lefèvre, Zoé",1938\nA2,Jürgen Weiß,\n'
CELLS = [["A1", "Lefèvre, Zoé", "1938"], ["A2", "Jürgen Weiß", ""]]
SEMICOLONS = "code;name;Birth Year\nA1;Lefèvre, Zoé;1938\nA2;Jürgen Weiß\n"


@pytest.mark.parametrize("known", [(), ("code", "birth_year")])
@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r").encode(),
        SEMICOLONS.encode(),
        SEMICOLONS.replace(";", "\t").encode("utf-16"),
        f"sep=;\nResidents, first floor;;\n;;\n{SEMICOLONS};;\n\n".encode(),
        writers.xlsx(
            [], [["Residents"], [], ["code", "name", "Birth Year"], ["A1", CELLS[0][1], 1938.0], CELLS[1]]
        ),
    ],
    ids=range(7),
)
def test_however_a_list_is_saved_it_has_the_same_rows(data, known):
    table = read_table(data, known=known)
    assert [column_key(name) for name in table.header] == ["code", "name", "birth_year"]
    assert [row.cells for row in table.rows] == CELLS


def test_rows_know_their_line_in_the_file():
    table = read_table(b'Title\n\ncode,note\nA1,"two\nlines"\n\nA2,one\n')
    assert [(row.line, row.cells[1]) for row in table.rows] == [(4, "two\nlines"), (7, "one")]


@pytest.mark.parametrize("case", [str, str.upper])
@pytest.mark.parametrize(
    ("code_page", "names"),
    [
        ("cp1251", ["Иванова Мария"]),
        ("cp1251", ["Нина", "Кузнецов Сергей Николаевич"]),
        ("cp1251", ["Олена Шевченко", "Ігор Їжак"]),  # noqa: RUF001
        ("gbk", ["张伟"]),
        ("gbk", ["潘婷婷", "欧阳修"]),
        ("big5", ["陳大文", "林美玲"]),
        ("cp932", ["山田太郎", "佐藤花子"]),
        ("cp949", ["김철수", "이영희"]),
        ("cp1250", ["Łukasz Wałęsa", "Zofia Wiśniewska"]),
        ("cp1252", ["Søren Kjær", "José Muñoz", "Zoé Lefèvre", "João Müller"]),
        ("cp1253", ["Μαρία Νικολάου", "Ελένη"]),
        ("cp1254", ["Ayşe Yılmaz", "Çağla Şahin"]),  # noqa: RUF001
        ("cp1255", ["דוד כהן", "שרה לוי"]),
    ],
)
def test_a_code_page_is_guessed_from_a_name_or_two_with_a_warning(code_page, names, case):
    names = list(map(case, names))
    table = read_table("\n".join(["name,room", *(f"{name},1" for name in names)]).encode(code_page))
    assert [row.cells[0] for row in table.rows] == names
    assert "accented letters" in table.warnings[0]


def test_a_wrong_guess_can_be_overruled():
    data = "name\nIvan Petrović\n".encode("cp1250")
    assert read_table(data).encoding == "cp1252"
    assert read_table(data, encoding="cp1250").rows[0].cells == ["Ivan Petrović"]
    assert read_table("name\nZoé\n".encode(), encoding="cp1250").rows[0].cells == ["Zoé"]


def test_rows_are_streamed_in_less_memory_than_the_file_takes(tmp_path):
    path = tmp_path / "days.csv"
    path.write_text("patient,note\n" + f"A1,{'x' * 1000}\n" * 8000 + "Zoé,last\n", "cp1252")
    tracemalloc.start()
    try:
        table = stream_table(path)
        names = [{row.cells[0] for row in table.rows()} for _ in range(2)]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert names == [{"A1", "Zoé"}] * 2
    assert peak < path.stat().st_size


def test_past_a_limit_the_rest_is_not_read():
    data = b"name\n" + b"Ann\n" * 300 + b'"never closed' + b"x" * 200_000
    with pytest.raises(OverLimit, match="more than 250 rows"):
        read_table(data, max_rows=250)
    with pytest.raises(OverLimit, match=r"larger than 0\.125 MB"):
        stream_table(data, max_bytes=1 << 17)
    with pytest.raises(InputError, match="Line 302 is too long"):
        read_table(data)


def test_a_date_in_a_workbook_is_unambiguous_text():
    assert read_table(writers.xlsx([["date"], [datetime(2025, 3, 4)]])).rows[0].cells == ["2025-03-04"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "empty"),
        (bytes(range(256)), "not a table"),
        (writers.zipped({"[Content_Types].xml": "b"}), "cannot be opened"),
    ],
)
def test_what_is_no_table_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        read_table(data)


@pytest.mark.parametrize(
    ("cell", "decimal", "value"),
    [
        ("1,234", ".", 1234),
        ("1,234", ",", 1.234),
        ("1.234", ",", 1234),
        ("0,234", ".", 0.234),
        ("1.234,5", ".", 1234.5),
        ("1\u202f234\u202f567", ".", 1_234_567),
        ("\u22122.5e3", ".", -2500),
        ("(7)", ".", -7),
        ("\uff11\uff12", ".", 12),
        ("nan", ".", None),
        ("1e999", ".", None),
        ("1_000", ".", None),
        ("1.2.3", ".", None),
        ("", ".", None),
    ],
)
def test_numbers_are_read_as_people_write_them(cell, decimal, value):
    assert parse_number(cell, decimal) == value


@pytest.mark.parametrize(
    ("cells", "mark"),
    [(["1,234", "12,5"], ","), (["1.234.567"], ","), (["0.500"], "."), (["1,234", "980"], None)],
)
def test_a_column_shows_its_decimal_mark_only_if_a_cell_proves_it(cells, mark):
    assert decimal_mark(cells) == mark


@pytest.mark.parametrize(
    "cell",
    [
        "2025-03-04",
        "2025/3/4 10:00",
        "20250304",
        "04.03.25",
        "4 Mar 2025",
        "March 4th, 2025",
        "4. März 2025",
        "45720",
    ],
)
def test_dates_are_read_as_people_write_them(cell):
    assert parse_date(cell) == date(2025, 3, 4)


def test_day_or_month_first_is_proven_or_asked():
    assert date_order(["03/04/2025", "03/14/2025"]) == "mdy"
    assert date_order(["03/04/2025", "14/04/2025"]) == "dmy"
    with pytest.raises(Question, match="3 April 2025 or 4 March 2025"):
        date_order(["03/04/2025", "05/04/2025"])


def test_any_one_sheet_can_be_asked_for():
    book = writers.xlsx(*([["name", "room"], [f"Resident {number}", number]] for number in range(12)))
    assert [visible for _, visible in sheet_titles(book)] == [True] * 12
    assert [row.cells for row in stream_table(book, sheet=11).rows()] == [["Resident 11", "11"]]
    assert sheet_titles(b"name,room\nAda,1\n") == []
