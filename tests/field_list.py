"""`python -m tests.field_list` writes the table of measures into docs/commands.md."""

import re
from pathlib import Path

from analysis.measures import DAILY, NIGHTLY

PAGE = Path(__file__).parent.parent / "docs" / "commands.md"
_HEADER = "| Field | Name | Definition | Over days | Worse |\n|---|---|---|---|---|\n"
_WORSE = {-1: "less", 0: "", 1: "more"}


def _row(measure):
    cells = (f"`{measure.key}`", measure.name, measure.definition, measure.summarised, _WORSE[measure.worse])
    return f"| {' | '.join(cells)} |\n"


def up_to_date(page):
    """The page has two such tables: a day's figures, then a night's."""
    tables = (_HEADER + "".join(map(_row, measures)) for measures in (DAILY, NIGHTLY))
    page, count = re.subn(re.escape(_HEADER) + r"(?:\|.*\n)*", lambda _: next(tables), page)
    assert count == 2
    return page


if __name__ == "__main__":
    PAGE.write_text(up_to_date(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
