"""What the analysis tells people keeps its code, and is still the English sentence to a program."""

import ast
import json
import pickle
import re
from datetime import date, datetime
from functools import cache
from importlib import import_module
from pathlib import Path
from string import Formatter

import pytest

import analysis
from analysis.errors import InputError, Question
from analysis.messages import about_clock, about_files, from_plain, to_plain
from analysis.readers import ReadOptions, group_files, open_recording
from analysis.spreadsheets.cells import date_order

PACKAGE = Path(analysis.__file__).parent
NEVER_ON_A_PAGE = ("commands/", "training/", "simulation/", "trends/daily_")
TABLES_OF_WORDS = ("messages/", "measures/")
SENTENCE = re.compile(r"[a-z]{2} [a-z].*[\w)][.?]\s*$")
FOR_PROGRAMMERS = {"ValueError", "TypeError", "RuntimeError"}
FOR_PEOPLE = {"InputError", "Question", "OverLimit", "NotSensorData"}


@cache
def sources():
    names = (path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py"))
    return {
        name: ast.parse((PACKAGE / name).read_text(encoding="utf-8"))
        for name in names
        if not name.startswith(NEVER_ON_A_PAGE + TABLES_OF_WORDS)
    }


def called(node):
    return ast.unparse(node.func).rpartition(".")[2] if isinstance(node, ast.Call) else None


def uncoded(node):
    """The lines that write a sentence out, or give an error text that was joined, cut or converted."""
    docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if docstring or called(node) in FOR_PROGRAMMERS:
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str) and SENTENCE.search(node.value):
        yield node.lineno
    if called(node) in FOR_PEOPLE:
        said = node.args[0]
        written = isinstance(said, ast.Constant | ast.JoinedStr | ast.BinOp | ast.Subscript)
        if written or called(said) in ("str", "join", "format"):
            yield node.lineno
    for child in ast.iter_child_nodes(node):
        yield from uncoded(child)


def test_no_sentence_that_can_reach_a_page_is_written_outside_the_tables():
    assert [f"{name}:{line}" for name, tree in sources().items() for line in uncoded(tree)] == []


def test_each_phrase_is_called_with_the_values_that_it_names():
    """Many are said only of rare damage, where a missing value would turn advice into a crash."""
    calls = [node for tree in sources().values() for node in ast.walk(tree) if called(node)]
    checked = 0
    for call in calls:
        if named := re.fullmatch(r"(about_\w+)\.(\w+)", ast.unparse(call.func)):
            said = getattr(import_module(f"analysis.messages.{named[1]}"), named[2])
            wanted = {name for _, name, _, _ in Formatter().parse(said.text) if name}
            assert {each.arg for each in call.keywords} == wanted | ({"count"} if said.plural else set()), (
                said.code
            )
            checked += 1
    assert checked > 100


@pytest.mark.parametrize(
    "code",
    [
        "raise InputError('Empty')",
        "raise limits.OverLimit(f'{name}: {error}')",
        "raise InputError(str(error))",
        "warnings.append(f'{count} rows were left out.')",
        "def doubts():\n    yield 'The sensor was not worn.'",
    ],
)
def test_a_bare_string_is_noticed(code):
    assert list(uncoded(ast.parse(code)))


def test_a_refusal_keeps_its_code_behind_the_name_of_its_file(tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).touch()
    with pytest.raises(InputError) as raised:
        open_recording([tmp_path], ReadOptions())
    (group,) = group_files([tmp_path])

    english = "a.csv: The file is empty. Copy it from the card again."
    assert str(raised.value) == english
    assert json.dumps(group.problem) == json.dumps(english)
    for kept in (
        group.problem,
        pickle.loads(pickle.dumps(raised.value)).message,
        from_plain(json.loads(json.dumps(to_plain(raised.value.message)))),
    ):
        assert (kept, kept.code, kept.values["said"].code) == (english, "files.named", "files.empty")


def test_a_question_and_its_choices_keep_their_dates_as_values():
    with pytest.raises(Question) as raised:
        date_order(["03/04/2026"])
    assert raised.value.message.values["month_first"] == "2026-03-04"
    assert [(words, words.values) for _, words in raised.value.choices] == [
        ("Day first: 3 April 2026", {"day": "2026-04-03"}),
        ("Month first: 4 March 2026", {"day": "2026-03-04"}),
    ]


def test_programs_are_given_iso_dates_and_plain_percentages():
    assert "go back to 2026-03-04 05:06, before" in about_clock.DATES_GO_BACK(
        to=datetime(2026, 3, 4, 5, 6, 7)
    )
    assert "started on 1970-01-01, which" in about_clock.WRONG_START(day=date(1970, 1, 1))
    assert about_files.PARTLY_ZEROS(share=0.254).startswith("25% of the file is zeros")
