import gzip
import json
import subprocess
import sys
import tracemalloc
from datetime import date

import pytest

from analysis.trends.daily_table import read_days
from autonomy.cli import main
from tests.analysis.readers.writers import zipped
from tests.analysis.trends.people import rows, step

DAYS = [(day["date"], round(day["steps"])) for day in rows(70, usual={"steps": 4000}, steps=step(60, 0.2))]
FLAG = {"patient": "Zoé", "raised": "2025-03-09", "kind": "sudden_drop", "since": "2025-03-07"}


def table(header="patient,date,steps", row="Zoé,{day},{steps}", days=DAYS):
    return "\n".join([header, *(row.format(day=day, steps=steps) for day, steps in days)]) + "\n"


@pytest.fixture
def run(tmp_path, capsys):
    def declines(content, *words, status=0):
        path = tmp_path / "Zoé.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        assert main(["declines", str(path), *words]) == status
        return capsys.readouterr()

    return declines


@pytest.mark.parametrize(
    "content",
    [
        table(),
        table(days=DAYS[::-1] + DAYS[:3]),
        table("date,steps", "{day},{steps}"),
        table("Steps;DATE;Resident", "{steps:,};{day:%d.%m.%Y};Zoé").replace(",", ".").encode("cp1252"),
        ("Our export\n\n" + table("Patient\tDay\tStep count", "Zoé\t{day:%m/%d/%Y}\t{steps:,}")).encode(
            "utf-16"
        ),
        table(row='Zoé,{day:%d %b %Y},"{steps:,}.0"') + table(days=[]) + "Zoé,2025-03-20,NA\n",
        table("patient,date,steps\n,,per day") + "Total,,231000\n,Average,3300\nPrinted by the night shift\n",
        table(row=",{day},{steps}"),
        table() + "Zoé,2025-03-20,#DIV/0!\n",
        table(days=DAYS[:50]) + table(row="Zoe\u0301,{day},{steps}", days=DAYS[50:]),
        table("Id,ActivityDate,TotalSteps", "Zoé,{day.month}/{day.day}/{day.year},{steps}"),
        table("Resident name,Date (dd/mm/yyyy),Steps/day", "Zoé,{day:%d/%m/%Y},{steps}"),
    ],
    ids=[
        "plain",
        "any order",
        "one person",
        "continental",
        "utf-16",
        "pasted",
        "units and totals",
        "nobody named",
        "failed formula",
        "two spellings of an accent",
        "tracker",
        "typed headers",
    ],
)
def test_a_drop_is_found_however_the_table_is_saved(run, content):
    (flag,) = map(json.loads, run(content, "--json").out.splitlines())
    (evidence,) = flag.pop("evidence")
    assert flag == FLAG
    assert (evidence["value"], evidence["usual"]) == (840, {"median": 4000, "low": 3600, "high": 4400})


def test_the_plain_answer_gives_the_evidence_and_what_it_could_not_use(run):
    answer = run(table("patient,date,steps,mood", "Zoé,{day},{steps},ok") + "Bob,2025-01-06,10,\n")
    assert answer.out.splitlines() == [
        "Zoé: sudden drop, raised 2025-03-09, not recovered",
        "  steps 820 from 2025-03-07 to 2025-03-16, usually 4000 (3600 to 4400)",
        "Flags: 1. People: 2.",
    ]
    assert "not used: mood" in answer.err
    assert "Too few for Bob" in answer.err


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (table() + "Total,,231000\n", "not days and are left out: 72."),
        (table() + "Zoé,2025-03-20,0\n", "Days with 0 steps and no time worn given: 1."),
        (
            table(days=[(day, steps / 1000 + 0.0001) for day, steps in DAYS]),
            "Too little activity to follow for Zoé",
        ),
    ],
    ids=["totals", "zeros", "thousands of steps"],
)
def test_what_may_mislead_is_pointed_out(run, content, warning):
    assert warning in run(content).err


@pytest.mark.parametrize(("name", "encoding"), [("Мария Иванова", "cp1251"), ("王秀英", "gbk")])
def test_a_name_is_read_in_its_code_page(run, name, encoding):
    assert json.loads(run(table().replace("Zoé", name).encode(encoding), "--json").out)["patient"] == name


def test_minutes_are_read_as_minutes(run):
    flag = json.loads(
        run(table("patient,date,Walk minutes", days=[(d, n / 100) for d, n in DAYS]), "--json").out
    )
    assert (flag["evidence"][0]["measure"], flag["evidence"][0]["usual"]["median"]) == ("walk_s", 2400)


@pytest.mark.parametrize(
    ("column", "before", "after"),
    [("valid", "true", "false"), ("wear_hours", 22, 9), ("excluded", "", "yes")],
)
def test_days_that_do_not_count_raise_nothing(run, column, before, after):
    days = [(day, f"{steps},{after if steps < 2000 else before}") for day, steps in DAYS]
    assert run(table(f"patient,date,steps,{column}", days=days), "--json").out == ""


def test_falls_are_counted(run):
    flag = json.loads(run("patient,date,falls\nA,2025-01-06,1\nA,2025-01-20,1\n", "--json").out)
    assert (flag["kind"], flag["raised"]) == ("repeated_falls", "2025-01-20")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (table(days=[]), "no days"),
        (table("patient,when,steps"), "No column is named date"),
        (table("patient,date,mood"), "No column holds a daily measure"),
        (table() + "Zoé,2025-02-30,5\n", 'Line 72: "2025-02-30" under date'),
        (table() + "Zoé,2025-04-01,-5\n", 'Line 72: "-5" under steps'),
        (table() + "Zoé,2025-04-01,inf\n", 'Line 72: "inf" under steps'),
        (table() + "Zoé,2025-04-01,4,000\n", "Line 72 has more cells"),
        (table() + ",2025-04-01,5\n", "Line 72"),
        (table() + "Zoé,,5\n", 'Line 72: "" under date'),
        (table() + "Zoé,2025-01-06,5\n", "two different rows for 2025-01-06"),
        (table(row="Zoé,{day:%d/%m/%Y},5", days=[(date(2025, 3, 4), 5)]), "--date-order dmy or mdy"),
    ],
    ids=range(12),
)
def test_a_bad_table_is_refused_with_its_cause(run, content, cause):
    answer = run(content, "--json", status=1)
    assert (answer.out, cause in answer.err) == ("", True), answer.err


def test_a_missing_file_is_named(capsys):
    assert main(["declines", "nowhere.csv"]) == 1
    assert "nowhere.csv cannot be read" in capsys.readouterr().err


def test_it_reads_standard_input_and_loads_neither_django_nor_numba():
    code = (
        "import sys; from autonomy.cli import main; main(['declines', '-', '--json']);"
        "assert not {'django', 'numba'} & set(sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], input=table().encode(), capture_output=True, check=True
    )
    assert json.loads(done.stdout)["raised"] == FLAG["raised"]


def test_a_drop_that_comes_with_another_placement_is_said_and_not_flagged(run):
    days = [
        (day, f"{steps},{('lower_back', 'Lower back.')[number % 2] if number < 60 else 'hip'}")
        for number, (day, steps) in enumerate(DAYS)
    ]
    out, err = run(table("patient,date,steps,placement", days=days), "--json")
    assert (out, "(placement on 2025-03-07)" in err) == ("", True)


def test_time_out_of_bed_is_followed_in_hours(run):
    days = [(day, steps / 500) for day, steps in DAYS]
    flag = json.loads(run(table("patient,date,out_of_bed_hours", days=days), "--json").out)
    assert (flag["since"], flag["evidence"][0]["usual"]["median"]) == (FLAG["since"], 8 * 3600)


def test_a_row_takes_memory_for_its_numbers_only():
    def peak_bytes(people):
        content = "".join(
            table(row=f"R{number},{{day}},{{steps}}", days=DAYS[:10]) for number in range(people)
        )
        tracemalloc.start()
        read_days(content.encode(), only_patient="")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak_bytes(1)  # imports and caches
    assert (peak_bytes(250) - peak_bytes(50)) / 2000 < 250


def flags(answer):
    return [(flag["patient"], flag["raised"]) for flag in map(json.loads, answer.out.splitlines())]


@pytest.mark.parametrize(
    ("column", "worn", "off"),
    [
        ("WearTime(hours)", 23.6, 3.5),
        ("WearTime(days)", 0.98, 0.15),
        ("Wear Length (Minutes)", '"1,410"', 210),
        ("N valid hours", 23, 4),
        ("NonwearTime(m)", 30, 1_200),
        ("nonwear_perc_day", 2, 85),
        ("% worn", 98, 15),
        ("Time worn", "23:30", "3:30"),
        ("WearTime", 1_410, 210),
        ("worn", "yes", "no"),
        ("ValidDay", 1, 0),
    ],
)
def test_the_time_worn_counts_under_any_name_and_unit(run, column, worn, off):
    def worn_later(later):
        days = [(day, f"{steps},{later if steps < 2000 else worn}") for day, steps in DAYS]
        return flags(run(table(f"patient,date,steps,{column}", days=days), "--json"))

    assert (worn_later(worn), worn_later(off)) == ([("Zoé", FLAG["raised"])], [])


def test_a_wear_column_that_is_unclear_is_pointed_out_or_refused(run):
    assert "read as hours" in run(table("date,steps,wear", "{day},{steps},23")).err
    assert "wear_hours" in run(table("date,steps,Wear score", "{day},{steps},3"), status=1).err
    assert "not used: wear site" in run(table("date,steps,wear site", "{day},{steps},chest")).err


BODY = "Body\n" + table("Date,Weight,BMI", '"{day:%d-%m-%Y}","61.5","23.4"') + "\n"
ACTIVITIES = "Activities\n" + table("Date,Floors,Steps", '"{day:%d-%m-%Y}","0","{steps:,}"') + "\n"
SLEEP = (
    "Sleep\n" + table("Start Time,End Time,Minutes Asleep", '"{day:%d-%m-%Y} 10:11PM","7:08AM","470"') + "\n"
)
FOOD = 'Food Log 20250106\nDaily Totals\n"","Calories","1,200"\n'


@pytest.mark.parametrize(
    "content",
    [
        BODY + ACTIVITIES + SLEEP + FOOD,
        SLEEP + ACTIVITIES + FOOD,
        (BODY + ACTIVITIES + BODY).replace("\n\n", "\n"),
        table(days=DAYS[:40]) + table("Steps,Resident,Day", "{steps},Zoé,{day}", days=DAYS[40:]),
        gzip.compress(table().encode()),
        zipped({"export/days.csv": table()}),
    ],
    ids=["among others", "before a food log", "without blank lines", "another order", "gzip", "zip"],
)
def test_a_table_is_found_among_others_or_packed(run, content):
    assert flags(run(content, "--json")) == [("Zoé", FLAG["raised"])]


def test_the_time_worn_may_stand_in_a_table_of_its_own(run):
    wear = table("Date,Wear (h)", "{day:%d-%m-%Y},{steps}", [(day, steps / 200) for day, steps in DAYS])
    assert flags(run(ACTIVITIES + wear, "--json")) == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(table().encode())[:-40], "cut off"),
        (zipped({"a.csv": table(), "b.csv": table()}), "holds 2 files"),
        (table() + table("date,wear_hours", "{day},23"), "does not say whose"),
    ],
    ids=range(3),
)
def test_a_packed_or_stacked_table_that_cannot_be_trusted_is_refused(run, content, cause):
    assert cause in run(content, status=1).err


def respelt(first, second):
    return table(row=first + ",{day},{steps}", days=DAYS[:55]) + table(
        row=second + ",{day},{steps}", days=DAYS[55:]
    )


@pytest.mark.parametrize(
    ("first", "second"), [("144", "144.00"), ("007", "7"), ("R07", "r7"), ("Ada Bell", "Ada\u00a0Bell")]
)
def test_two_spellings_of_one_code_are_one_person_and_both_are_named(run, first, second):
    answer = run(respelt(first, second), "--json")
    assert flags(answer) == [(first, FLAG["raised"])]
    assert f'one person: "{first}" and "{second}"' in answer.err


@pytest.mark.parametrize(
    "content",
    [table(row="07,{day},{steps}") + table(row="7,{day},4000"), respelt("1.12", "11.2")],
    ids=["different figures for one day", "other punctuation"],
)
def test_codes_that_only_look_alike_stay_apart_and_are_named(run, content):
    answer = run(content)
    assert ("People: 2." in answer.out, "taken as different people" in answer.err) == (True, True)


def test_files_stand_for_people_only_if_they_cover_the_same_days(run):
    def days_of(file, days):
        return table("Filename,Date,Steps", file + ",{day},{steps}", days)

    together = days_of("a.cwa", [(day, 4_000) for day, _ in DAYS]) + days_of("b.cwa", DAYS)
    assert flags(run(together, "--json")) == [("b.cwa", FLAG["raised"])]
    in_turn = days_of("a.cwa", DAYS[:55]) + days_of("b.cwa", DAYS[55:])
    assert flags(run(in_turn, "--json")) == [("Zoé", FLAG["raised"])]
