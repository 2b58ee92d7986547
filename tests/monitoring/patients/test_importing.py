import tracemalloc
from datetime import date, datetime
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import Workbook

from monitoring.patients.models import DeviceAssignment, Patient
from monitoring.patients.resident_list import read_list
from monitoring.privacy import whole_record
from tests.monitoring.cards import assign
from tests.monitoring.forms import form_in
from tests.monitoring.reading import text_of

CLEAN = "code,name,room,born,height,walking aid\nA7,Hélène Roux,3,1935,162,stick\nA8,Jo Smith,,1929,,\n"
RESIDENTS = [("A7", "Hélène Roux", "3", 1935, 162, "stick"), ("A8", "Jo Smith", "", 1929, None, "")]
FRENCH = (
    "Liste des résidents;;;;;;\r\n\r\nNOM;Prénom;Chambre;Date de naissance;Taille;Aide à la marche;ID\r\n"
    "Roux;Hélène;3;04/03/1935;1,62;Canne;A7\r\n;;;;;;\r\nSmith;Jo;;23/11/29;n/a;-;A8\r\nTotal;2;;;;;\r\n"
)


def _workbook():
    book, data = Workbook(), BytesIO()
    book.active.append(["Resident", "Resident ID", "Room no.", "DOB", "Height (m)", "Mobility aid"])
    book.active.append(["Hélène Roux", "A7", 3, date(1935, 3, 4), 1.62, "Cane"])
    book.active.append(["Jo Smith", "A8", None, date(1929, 11, 23)])
    book.save(data)
    return data.getvalue()


@pytest.fixture
def post(signed_in, staff, home):
    client = signed_in(staff)
    return lambda **form: client.post(reverse("patients:import", args=[home.id]), form, follow=True)


def _file(data):
    return SimpleUploadedFile("list", data.encode() if isinstance(data, str) else data)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.replace(",", "\t").encode("utf-16"),
        FRENCH.encode("cp1252"),
        FRENCH.replace("n/a", "#VALEUR!").replace("Roux;", ";;;(jj/mm/aaaa);(m);-;\r\nRoux;"),
        CLEAN.replace("é", "e\N{COMBINING ACUTE ACCENT}"),
        _workbook(),
    ],
    ids=[
        "clean",
        "utf-16 with tabs",
        "french excel",
        "units row and a formula's error",
        "mac accents",
        "workbook",
    ],
)
def test_a_list_gives_the_same_residents_however_it_was_saved(post, data):
    preview = post(file=_file(data))
    assert not Patient.objects.exists()
    assert "2 residents are admitted" in text_of(post(rows=preview.context["rows"]))
    stored = Patient.objects.order_by("code")
    assert (
        list(stored.values_list("code", "name", "room", "birth_year", "height_cm", "walking_aid"))
        == RESIDENTS
    )


@pytest.mark.parametrize(
    ("column", "cell", "value"),
    [
        *[
            ("birth_year", cell, "1935")
            for cell in ["1935.0", "12/25/1935", "4 March 1935", "04.03.35", "12847"]
        ],
        *[("height_cm", cell, "163") for cell in ["163 cm", "1.63 m", "1m63", "5 ft 4", "5'4", "162.6"]],
        *[("sensor", cell, "6012345") for cell in ["6012345.0", "6 012 345"]],
        ("sensor", "none", ""),
        ("room", "12.0", "12"),
        ("room", "1.10", "1.10"),
    ],
)
def test_a_cell_is_read_as_its_writer_meant_it(column, cell, value):
    rows, _ = read_list(f"name,{column}\nJo Smith,{cell}\n".encode())
    assert rows["2"][column] == value


@pytest.mark.parametrize("data", [CLEAN, "name\nJo Smith\nHélène Roux\n"], ids=["with codes", "without"])
def test_importing_a_list_twice_adds_nobody_twice(post, data):
    rows = post(file=_file(data)).context["rows"]
    post(rows=rows)
    post(rows=rows)
    assert "nobody new" in text_of(post(file=_file(data)))
    assert Patient.objects.count() == 2


def test_a_namesake_with_another_code_is_another_person(post, patient):
    preview = post(file=_file("code,name\nR9,Alice Moreau\n"))
    assert "Alice Moreau is already in the register, with the code R1" in text_of(preview)
    post(rows=preview.context["rows"])
    assert Patient.objects.filter(name="Alice Moreau").count() == 2


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (CLEAN + "A9,Al Day,,1930,tall,\n", "Line 4: Height (cm) “tall”"),
        (CLEAN + "A9,Al Day,,88,,\n", "Line 4: Year of birth “88”"),
        (CLEAN + "A9,Al Day,,,,skis\n", "Line 4: The walking aid “skis” is not one of"),
        (CLEAN + "A9,,,,,\n", "Line 4: The name is missing"),
        (CLEAN + "a7,Al Day,,,,\n", "Line 4: It repeats line 2"),
        (CLEAN + "R1,Al Day,,,,\n", "Line 4: Alice Moreau already has the code R1"),
        (CLEAN + "A9,Day,Al,4,1930,170,none\n", "Line 4 has more cells"),
        ("name,sensor\nJo,07\nAl,7\n", "Line 3: Sensor 7 is also on line 2"),
        ("name,sensor\nJo,6.01E+06\n", "The spreadsheet has rounded it"),
        ("name,sensor,placement\nJo,7,wrist\n", "The placement “wrist” is not one of"),
        ("name,room\nJo Smith,1\nJO SMITH,2\n", "Line 3: It repeats line 2"),
        ("name,sensor\nJo,1\nJO,2\n", "Line 3: It repeats line 2"),
        ("Jo Smith,12\nAl Day,13\n", "No column is headed “Name”"),
        ("name,born,dob\nJo,1930,1931\n", "“born” and “dob” mean the same"),
        ("name,room\n", "no residents"),
        ("name\n" + "Jo\n" * 2001, "more than 2000 rows"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a table"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_faulty_list_admits_nobody_and_names_the_cause(post, patient, data, message):
    page = post(file=_file(data))
    assert message in text_of(page)
    assert "rows" not in page.context


def test_a_list_of_millions_is_refused_without_being_held_in_memory(post):
    data = b"name\n" + b"Jo\n" * 1_600_000
    post(file=_file(CLEAN))  # what is loaded on first use does not count
    tracemalloc.start()
    try:
        page = post(file=_file(data))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "more than 2000 rows" in text_of(page)
    assert peak < 8 * len(data)


def test_columns_that_are_not_used_are_named(post):
    assert "not used: Diet" in text_of(post(file=_file("Name,Diet\nJo Smith,soft\n")))


def test_rows_that_were_not_previewed_are_refused(post):
    assert "Nobody was admitted" in text_of(post(rows='[[2, {"name": "Jo"}]]'))


def admit(post, data, **answers):
    return text_of(post(rows=post(file=_file(data)).context["rows"], **answers))


def worn():
    rows = DeviceAssignment.objects.filter(end=None)
    return set(rows.values_list("patient__name", "device__serial", "placement"))


def test_units_and_sensors_come_from_the_list(post, home):
    home.units.create(name="Ash")
    data = (
        "Name,Surname,Floor,Unit,Sensor serial,Worn on,Thigh sensor\n"
        "Jo,Smith,1,ASH,6011,Lower back,\nAl,Day,2,Birch,6012,,T9\nEva,Roy,2,birch,,chest,\n"
    )
    assert "This field is required" in admit(post, data)
    assert "3 sensors are given out" in admit(post, data, placement="waist", since="2025-03-10")
    assert dict(Patient.objects.values_list("name", "unit__name")) == {
        "Jo Smith": "Ash",
        "Al Day": "Birch",
        "Eva Roy": "Birch",
    }
    assert worn() == {
        ("Jo Smith", "6011", "lower_back"),
        ("Al Day", "6012", "waist"),
        ("Al Day", "T9", "thigh"),
    }
    assert {str(each.start) for each in DeviceAssignment.objects.all()} == {"2025-03-09 23:00:00+00:00"}


def test_a_list_fills_in_what_is_missing_and_overwrites_nothing(post, patient):
    assign(patient, 5, placement="thigh")
    data = "name,unit,room,born,sensor,placement\nALICE MOREAU,Ash,99,1931,7,chest\nJo Smith,,,,005,hip\n"
    assert "005 is not given to Jo Smith, because Alice Moreau has sensor 5" in text_of(
        post(file=_file(data))
    )
    assert "1 resident is admitted. 1 record is completed." in admit(post, data)
    patient.refresh_from_db()
    assert (patient.name, patient.unit.name, patient.room, patient.birth_year) == (
        "Alice Moreau",
        "Ash",
        "12",
        1931,
    )
    assert worn() == {("Alice Moreau", "5", "thigh"), ("Alice Moreau", "7", "chest")}
    assert "nothing to add" in admit(post, data)


def test_a_sensors_earlier_wearer_keeps_their_time(post, patient):
    earlier = assign(patient, 7, end=datetime(2025, 3, 12))
    admit(post, "name,sensor,placement\nJo Smith,7,hip\n", since="2025-03-01")
    assert DeviceAssignment.objects.get(end=None).start == earlier.end


@pytest.mark.parametrize(
    ("first", "second", "people"),
    [
        ("Jo Smith,1930", "JO SMITH,", 1),
        ("Işıl Yıldız,", "IŞIL YILDIZ,", 1),  # noqa: RUF001
        ("Hélène O'Neill,", '"ONEILL, HELENE",', 1),
        ("Hélène Roux,1935", "ROUX Hélène,1935", 1),
        ("Martin Bernard,", "Bernard Martin,", 2),
        ("Jo Smith,1930", "JO SMITH,1941", 2),
    ],
)
@pytest.mark.parametrize("lists", ["{0}{1}\n{2}\n", "{0}{1}\n|{0}{2}\n"], ids=["one list", "two lists"])
def test_a_name_written_another_way_is_the_same_person(post, lists, first, second, people):
    for data in lists.format("name,born\n", first, second).split("|"):
        admit(post, data)
    assert Patient.objects.count() == people


def test_a_line_for_each_sensor_gives_one_person_both(post):
    admit(post, "name,sensor,placement\nJo Smith,1,chest\nJo Smith,2,thigh\n")
    assert (Patient.objects.count(), len(worn())) == (1, 2)


@pytest.mark.parametrize(
    ("header", "row", "encoding"),
    [
        ("ФИО;Отделение;Датчик;Место ношения", "Иванова Мария;Второе;7;грудь", "cp1251"),
        ("name;unit;sensor;placement", "Пётр Орлов;A;7;chest", "cp1251"),
        ("姓名;病区;传感器;佩戴位置", "王秀英;东区;7;胸部", "gbk"),
        ("name;unit;sensor;placement", "张伟;A;7;chest", "gbk"),
    ],
)
def test_names_in_other_alphabets_come_out_right(post, header, row, encoding):
    admit(post, f"{header}\r\n{row}\r\n".encode(encoding))
    name, unit = row.split(";")[:2]
    assert (worn(), Patient.objects.get().unit.name) == ({(name, "7", "chest")}, unit)


def test_the_language_can_be_given_where_the_guess_is_wrong(post):
    data = "name\nMuñoz\n".encode("cp1252")
    assert "Muñoz" in text_of(post(file=_file(data)))
    assert "Muńoz" in text_of(post(file=_file(data), encoding="cp1250"))


def _sheets(**sheets):
    book, data = Workbook(), BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "Old" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(data)
    return _file(data.getvalue())


def test_every_sheet_of_residents_is_read_and_the_others_are_named(post):
    preview = post(
        file=_sheets(
            Menu=[["Monday", "Soup"]],
            Ash=[["Name", "Room"], ["Jo Smith", 1]],
            Blank=[],
            Birch=[["First floor"], ["Room", "Resident"], [2, "Al Day"]],
            Old=[["Name"], ["Eva Roy"]],
        )
    )
    for title in ("Menu", "Blank", "Old"):
        assert f"The sheet “{title}” is not read" in text_of(preview)
    form_in(preview).send(sheets=["Ash", "Birch"])
    assert dict(Patient.objects.values_list("name", "room")) == {"Jo Smith": "1", "Al Day": "2"}


def test_a_sheet_can_be_left_out_or_taken_as_a_unit_and_is_previewed_again(post):
    preview = post(file=_sheets(Ash=[["Name"], ["Jo Smith"]], Staff=[["Name", "Born"], ["Sam", "x"]]))
    assert "Line 2 (Staff): Year of birth" in text_of(preview)
    again = form_in(preview).send(sheets="Ash", as_units="on")
    assert not Patient.objects.exists()
    form_in(again).send()
    assert Patient.objects.values_list("name", "unit__name").get() == ("Jo Smith", "Ash")


@pytest.mark.parametrize(
    "name", ["Vacant", "(EMPTY)", "Empty bed 2", "Chambre libre", "空床", "n/a", "-", ""]
)
def test_an_empty_room_is_not_admitted_and_is_named(post, name):
    data = f"name,room,born\nJo Smith,1,\n{name},2,\n{name},3,\nAnna Frei,4,\nFree,5,1930\n"
    assert "taken for empty rooms, and left out: 3" in text_of(post(file=_file(data)))
    admit(post, data)
    assert sorted(Patient.objects.values_list("room", flat=True)) == ["1", "4", "5"]


@pytest.mark.parametrize(
    ("data", "name"),
    [
        ("Surname,First name\n王,秀英", "王 秀英"),
        ("名,姓\n秀英,王", "王 秀英"),
        ("Surname,Name\n王,王秀英", "王秀英"),
        ("Name\n王 秀英", "王 秀英"),
        ("First name,Surname\n花子,佐々木", "佐々木 花子"),
        ("First name,Surname\n영희,김", "김 영희"),
        ("Surname,First name\nWang,Xiuying", "Xiuying Wang"),
    ],
)
def test_a_surname_that_comes_first_stays_first(data, name):
    assert read_list(data.encode())[0]["2"]["name"] == name


@pytest.mark.parametrize(("admitted", "since"), [("25/12/2019", "04/03/2025"), ("12/25/2019", "03/04/2025")])
def test_each_sensor_and_admission_takes_its_day_from_the_list(post, admitted, since):
    data = f"name,admitted,sensor,placement,worn since\nJo,{admitted},1,hip,{since}\nAl,,2,hip,\n"
    admit(post, data, since="2025-03-10")
    starts = {
        each.patient.name: each.start.astimezone(each.patient.home.zone).date()
        for each in DeviceAssignment.objects.all()
    }
    assert starts == {"Jo": date(2025, 3, 4), "Al": date(2025, 3, 10)}
    assert Patient.objects.get(name="Jo").admitted_on == date(2019, 12, 25)


def test_an_erased_residents_code_does_not_come_back_with_a_list(post, patient, manager):
    whole_record.erase(patient, by=manager)
    assert "Line 2: The code R1 belonged to" in text_of(post(file=_file("code,name\nR1,Alice Moreau\n")))
