"""What a file says about its battery, its planned stop and its own length."""

import struct

import pytest

from analysis.readers import Ending, ReadOptions, open_recording
from tests.analysis.readers import writers
from tests.analysis.readers.helpers import lines, read, saved, stamps, swaying

ACC = swaying(6_000)
"""Two minutes from 08:30."""


def cwa_set_to_stop_at(hour, minute):
    content = bytearray(writers.cwa(ACC))
    struct.pack_into("<I", content, 17, 25 << 26 | 3 << 22 | 17 << 17 | hour << 12 | minute << 6)
    return bytes(content)


def test_a_cwa_is_whole_only_if_it_reaches_its_planned_stop(tmp_path):
    whole = cwa_set_to_stop_at(8, 32)
    endings = [
        read(saved(tmp_path, content, "card.cwa")).ending
        for content in (whole, whole[: 512 * 12], whole[: 512 * 12 + 9], writers.cwa(ACC))
    ]
    assert [each.whole for each in endings] == [True, None, False, None]
    assert [each.planned_s for each in endings] == [120, 120, 120, None]


def test_a_stop_left_over_from_another_recording_is_no_plan(tmp_path):
    ending = read(saved(tmp_path, cwa_set_to_stop_at(7, 0), "card.cwa")).ending
    assert (ending.planned_s, ending.whole) == (None, None)


def test_a_geneactiv_file_cut_between_pages_is_cut_off(tmp_path):
    content = writers.geneactiv(ACC).replace(b"Time Zone:", b"Measurement Period:168 Hours\r\nTime Zone:")
    assert read(saved(tmp_path, content, "a.bin")).ending == Ending(4.1, 168 * 3_600, True)
    cut = read(saved(tmp_path, b"Recorded Data".join(content.split(b"Recorded Data")[:13]), "a.bin"))
    assert (cut.ending.whole, list(cut.faults)) == (False, ["cut_off"])
    assert "after 12 of its 20 pages" in cut.said


def test_the_battery_is_the_last_reading_among_the_samples(tmp_path):
    def battery(second, millivolts):
        return writers.record(2, second, struct.pack("<H", millivolts))

    seconds = writers.activity(ACC)
    log = [battery(0, 4_100), *seconds[:100], battery(100, 3_750), *seconds[100:], battery(900, 4_200)]
    ending = read(saved(tmp_path, writers.gt3x(log), "a.gt3x")).ending
    assert (ending.battery_v, ending.battery_percent, ending.whole) == (3.75, 40, True)
    assert read(saved(tmp_path, writers.cwa(ACC, battery=190), "a.cwa")).ending.battery_v == 4.11


@pytest.mark.parametrize(
    ("content", "whole"), [(writers.edf(ACC), True), (lines(stamps(), swaying()), None)], ids=["edf", "table"]
)
def test_a_format_without_a_battery_gives_none(tmp_path, content, whole):
    assert read(saved(tmp_path, content)).ending == Ending(None, None, whole)


@pytest.mark.parametrize(
    ("content", "named"), [(writers.edf(ACC), True), (writers.cwa(ACC), False)], ids=range(2)
)
def test_a_source_tells_whether_its_clock_names_a_zone(tmp_path, content, named):
    source = open_recording([saved(tmp_path, content)], ReadOptions())
    source.close()
    assert source.names_zone is named
