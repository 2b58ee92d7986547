"""Past a limit the refusal is clear, and comes before the memory is spent."""

import gzip
import io
import tracemalloc
import zipfile
from datetime import timedelta

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.files import limits
from analysis.readers import ReadOptions, open_recording
from tests.analysis.readers import writers
from tests.analysis.readers.helpers import START, gaps, lines, read, saved, stamps, swaying, text

ACC = swaying(200)
ROWS = lines(stamps(200), ACC)


def two_visits(days):
    return lines(stamps(100) + stamps(100, start=START + timedelta(days=days)), ACC)


def test_a_file_over_8_gb_is_refused_unread(tmp_path):
    path = saved(tmp_path, ROWS)
    with path.open("r+b") as file:
        file.truncate((8 << 30) + 1)
    with pytest.raises(limits.OverLimit, match="larger than 8 GB"):
        read(path)
    path.unlink()


def test_a_hundred_days_are_read_and_more_are_refused(tmp_path):
    assert gaps(read(saved(tmp_path, two_visits(100)))) == [(2.0, 100 * 86_400 - 2)]
    with pytest.raises(limits.OverLimit, match="more than 100 days"):
        read(saved(tmp_path, two_visits(101)))


@pytest.mark.parametrize("times", [("2015-01-01 00:00:00", "2025-01-01 00:00:00"), (1670000000, 1735689600)])
def test_two_rows_dated_years_apart_are_refused(tmp_path, times):
    with pytest.raises(limits.OverLimit, match="more than 100 days"):
        read(saved(tmp_path, lines(times, ACC[:2])))


@pytest.mark.parametrize(
    "before", [[], ROWS, lines(np.arange(9000) / 50, swaying(9000))], ids=["first", "early", "late"]
)
def test_an_endless_line_is_refused(tmp_path, before):
    with pytest.raises(limits.OverLimit, match="line longer than 64 KB"):
        read(saved(tmp_path, [*before, "1," * 40_000, *ROWS[1:]]))


def test_too_many_columns_are_refused(tmp_path):
    with pytest.raises(limits.OverLimit, match="more than 1,000 columns"):
        read(saved(tmp_path, [row + ",0" * 1000 for row in ROWS]))


@pytest.mark.parametrize(
    "pack", [gzip.compress, lambda data: writers.zipped({"a.csv": data})], ids=["gzip", "zip"]
)
def test_an_archive_that_unpacks_out_of_all_proportion_is_refused(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", 1 << 20)
    with pytest.raises(limits.OverLimit, match="unpacks to more than"):
        read(saved(tmp_path, pack(text(ROWS).encode() + b"\n" * (4 << 20))))


def test_archives_within_archives_end_somewhere(tmp_path):
    content = text(ROWS).encode()
    for _ in range(4):
        content = writers.zipped({"inner.zip": content})
    with pytest.raises(limits.OverLimit, match="archives inside archives"):
        read(saved(tmp_path, content))


def test_too_many_files_are_refused(tmp_path):
    with pytest.raises(limits.OverLimit, match="more than 10,000 files"):
        read(saved(tmp_path, writers.zipped({str(number): "" for number in range(10_001)}, 0)))


def test_a_day_of_idle_sleep_does_not_fill_memory(tmp_path):
    log = [*writers.activity(ACC), writers.record(3, 4, b"\x08"), *writers.activity(ACC, first_second=86_400)]
    source = open_recording([saved(tmp_path, writers.gt3x(log))], ReadOptions(block_samples=50_000))
    tracemalloc.start()
    try:
        count = sum(len(block.time_s) for block in source.blocks)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert count == 86_404 * 50
    assert peak < count * 20 / 10


@pytest.mark.parametrize(
    "content",
    [gzip.compress(text(ROWS).encode() + bytes(2 << 20)), text(ROWS) + ",\n" * (4 << 20)],
    ids=["packed", "table"],
)
def test_a_long_stretch_of_nothing_is_refused(tmp_path, monkeypatch, content):
    monkeypatch.setattr(limits, "MAX_BLANK_BYTES", 1 << 20)
    with pytest.raises(limits.OverLimit, match="without any samples"):
        read(saved(tmp_path, content))


def test_the_same_seconds_over_and_over_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_WASTED_ROWS", 1_000)
    with pytest.raises(limits.OverLimit, match="Nearly all rows repeat"):
        read(saved(tmp_path, lines(stamps(400), swaying(400), None) * 200), block_samples=1_000)


def test_a_clock_that_stops_for_good_is_refused(tmp_path):
    rows = lines(np.arange(41_000) / 50, swaying(41_000)) + ["820,0,0,1"] * 1_000_000
    with pytest.raises(InputError, match="time stops"):
        read(saved(tmp_path, rows))


def test_a_workbook_with_an_endless_row_is_refused_before_it_is_parsed(tmp_path):
    book = zipfile.ZipFile(io.BytesIO(writers.xlsx([["t"]])))
    members = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet] = members[sheet].replace(b"</row>", b"<c><v>1</v></c>" * 400_000 + b"</row>")
    with pytest.raises(limits.OverLimit, match="more than 1,000 columns"):
        read(saved(tmp_path, writers.zipped(members)))


@pytest.mark.parametrize("limit", ["ALWAYS_UNPACKED_BYTES", "MAX_EXCESS_BYTES"])
def test_a_gzip_of_endless_plausible_rows_is_refused_before_most_are_read(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 6 << 20 if "EXCESS" in limit else 20 << 20)
    rows = text(lines(None, ACC[:5], None)).encode()
    path = saved(tmp_path, gzip.compress(rows * ((60 << 20) // len(rows))))
    given = []
    with pytest.raises(limits.OverLimit, match="unpacks to more than"):
        given.extend(len(block.time_s) for block in open_recording([path], ReadOptions(rate_hz=50)).blocks)
    assert sum(given) * len(rows) / 5 < 16 << 20
