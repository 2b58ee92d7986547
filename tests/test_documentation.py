"""The manual's promises that a test can hold it to."""

import re
from datetime import datetime
from pathlib import Path

import pytest

from analysis.days.measures import FIGURES
from analysis.simulation import Stand, Walk, simulate, write_cwa
from autonomy.cli import COMMANDS
from tests import field_list

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
COMMANDS_PAGE = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    targets = [(page.parent / name if name else page, anchor) for name, anchor in links]
    assert [
        (to, anchor) for to, anchor in targets if not to.exists() or (anchor and anchor not in anchors(to))
    ] == []


def test_every_command_and_daily_figure_is_described():
    assert [name for name in (*COMMANDS, *FIGURES) if f"`{name}`" not in COMMANDS_PAGE] == []


def test_the_field_list_is_the_table_of_measures():
    assert field_list.up_to_date(COMMANDS_PAGE) == COMMANDS_PAGE, "Run python -m tests.field_list"


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    write_cwa(
        tmp_path / "card.cwa", simulate([Stand(10), Walk(60), Stand(10)]), start=datetime(2026, 1, 5, 9)
    )
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", COMMANDS_PAGE, re.DOTALL)[1], {})
    date, steps = capsys.readouterr().out.split()
    assert (date, int(steps)) == ("2026-01-05", pytest.approx(100, abs=4))


def test_the_files_and_names_that_the_developers_page_gives_exist():
    text = (ROOT / "docs" / "development.md").read_text(encoding="utf-8")
    absent, checked = [], 0
    for block in text.split("\n\n"):
        package = re.match(r"\| `(\w+/)`,", block)  # the map's tables name what lies in one package
        for name in re.findall(r"`([\w.*/-]+(?:/|\.py|\.js|\.html|\.toml))`", block):
            checked += 1
            if not any(ROOT.glob(name)) and not (package and (ROOT / package[1] / name).exists()):
                absent.append(name)
    for name, file in re.findall(r"`(\w+)` (?:in|of|to)\s`([\w/]+\.py)`", text):
        if not re.search(rf"^(class {name}\b|{name} =)", (ROOT / file).read_text(), re.MULTILINE):
            absent.append(name)
    assert checked > 50
    assert absent == []
