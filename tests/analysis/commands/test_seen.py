import pytest

from analysis.commands.seen import read_seen
from analysis.errors import InputError


def test_a_spreadsheets_date_numbers_are_not_taken_for_seconds(tmp_path):
    (path := tmp_path / "seen.csv").write_text("start,end,label\n46036.41713,46036.42407,bed\n")
    with pytest.raises(InputError, match=r"Line 2: .* format them as dates"):
        read_seen(path, None)
