"""What a file states about its scale, its rate and its site, against what its samples show."""

import numpy as np
import pytest

from analysis.errors import Question
from analysis.readers import ReadOptions, open_recording
from tests.analysis.readers import writers
from tests.analysis.readers.helpers import assert_holds, lines, read, saved, stamps, swaying

ACC = swaying(1_800)
WRITERS = {
    "cwa": lambda acc: writers.cwa(acc, packed=False),
    "gt3x": lambda acc: writers.gt3x(writers.activity(acc)),
    "geneactiv": writers.geneactiv,
    "edf": writers.edf,
    "table": lambda acc: lines(stamps(len(acc)), acc, "time,x (g),y (g),z (g)"),
}


@pytest.mark.parametrize("gain", [0.6, 341 / 256, 2])
@pytest.mark.parametrize("kind", WRITERS)
def test_a_scale_far_from_gravity_is_a_question_that_counts_answer(tmp_path, kind, gain):
    path = saved(tmp_path, WRITERS[kind](ACC * gain))
    with pytest.raises(Question, match="not 1 g") as asked:
        read(path)
    assert asked.value.topic == "unit"
    recording = read(path, unit="counts")
    assert_holds(recording, ACC, within_g=0.04, within_s=1e-3)
    assert "taken from gravity" in recording.said


@pytest.mark.parametrize("kind", ["cwa", "edf"])
def test_a_scale_that_is_far_too_small_is_not_taken_for_removed_gravity(tmp_path, kind):
    path = saved(tmp_path, WRITERS[kind](ACC / 4))
    with pytest.raises(Question, match="not 1 g"):
        read(path)
    assert_holds(read(path, unit="counts"), ACC, within_g=0.04, within_s=1e-3)


@pytest.mark.parametrize("kind", WRITERS)
def test_an_uncalibrated_sensor_keeps_its_stated_scale(tmp_path, kind):
    assert_holds(read(saved(tmp_path, WRITERS[kind](ACC * 0.9))), ACC * 0.9, within_g=0.005, within_s=1e-3)


def test_a_sensor_that_begins_faulty_is_not_asked_about(tmp_path):
    acc = np.vstack([swaying(62_400) + np.array([2, 0, 0]), ACC])
    assert_holds(read(saved(tmp_path, WRITERS["cwa"](acc))), acc, within_g=0.005, within_s=1e-3)


@pytest.mark.parametrize("rate_hz", [5, 5_000])
def test_a_rate_exactly_at_a_limit_is_read(tmp_path, rate_hz):
    for times in (1_742_200_200 + np.arange(1_800) / rate_hz, 36_000.1 + np.arange(1_800) / rate_hz):
        rows = lines([f"{time:.4f}" for time in times], swaying(1_800, rate_hz), "time (s),x,y,z")
        assert len(read(saved(tmp_path, rows)).time_s) == 1_800


@pytest.mark.parametrize(("notes", "limb"), [(b"_p=left+ankle&_sc=7", "ankle"), (b"_p=sacrum", None)])
def test_omgui_s_site_says_whether_a_limb_wore_the_sensor(tmp_path, notes, limb):
    source = open_recording([saved(tmp_path, writers.cwa(ACC, notes=notes))], ReadOptions())
    source.close()
    assert source.limb == limb
