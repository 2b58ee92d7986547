"""Tables as people save them, their columns and their units."""

import re

import numpy as np
import pytest

from analysis.errors import InputError, Question
from tests.analysis.readers import writers
from tests.analysis.readers.helpers import (
    HEADER,
    START,
    assert_holds,
    lines,
    moments,
    read,
    saved,
    stamps,
    swaying,
    text,
)

ACC = swaying(300)
SECONDS = np.arange(300) / 50
ROWS = lines(stamps(300), ACC)
CLEAN = text(ROWS)


def each_row(change):
    return text(",".join(change(row.split(","))) for row in ROWS)


SAVED_AS = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": each_row(lambda cells: [f'"{cell.replace(".", ",")}"' for cell in cells]),
    "padded": CLEAN.replace(",", " , "),
    "a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "a code page": ("Relevé de Mme Lefèvre\n" + CLEAN).encode("cp1252"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "titles": "sep=,\nRoom 12, floor 2\n\nWeights,61,62,60\nExported,2025-04-01 10:00\n\n" + CLEAN,
    "empty rows": text([*ROWS[:2], "", ",,,", "   ", *ROWS[2:], "", ",,,"]),
    "comments": text(["# " + HEADER, *ROWS[1:50], "# battery 3.9, 4.0, 4.1, 4.2", *ROWS[50:]]),
    "the header again": text([*ROWS[:50], HEADER, *ROWS[50:]]),
    "a row of units": text([HEADER, ",g,g,g", *ROWS[1:]]),
    "capitals": text([HEADER.upper(), *ROWS[1:]]),
    "columns reversed": each_row(lambda cells: cells[::-1]),
    "a column of notes": each_row(lambda cells: ['"said ""oh, no"""', *cells, ""]),
    "no header": text(ROWS[1:]),
    "no header and a mark": text(ROWS[1:]).encode("utf-8-sig"),
    "unknown names": text(["when,left,middle,right", *ROWS[1:]]),
    "exponents": re.sub(r",(-?[\d.]+)", lambda found: f",{float(found[1]):.4E}", CLEAN),
    "typographic minus": CLEAN.replace(",-", ",\u2212"),
    "minus as brackets": re.sub(r",-([\d.]+)", r",(\1)", CLEAN),
    "unwritten flash": CLEAN.encode() + bytes(3000),
    "a workbook": writers.xlsx(
        [["Notes"], ["Worn on the chest"]],
        [
            ["Sensor"],
            [],
            HEADER.split(","),
            *([at, *row] for at, row in zip(moments(300), ACC.tolist(), strict=True)),
        ],
    ),
}


@pytest.mark.parametrize("how", SAVED_AS)
def test_however_a_table_is_saved_it_reads_the_same(tmp_path, how):
    recording = read(saved(tmp_path, SAVED_AS[how]))
    assert_holds(recording, ACC)
    assert (recording.wall_start, recording.warnings) == (START, [])


@pytest.mark.parametrize(
    "header",
    [
        "t,x,y,z",
        "Timestamp,AccX,AccY,AccZ",
        "Time (s),X (g),Y (g),Z (g)",
        "seconds,ax,ay,az",
        "time,X-axis,Y-axis,Z-axis",
        "time,xAccel,yAccel,zAccel",
        "time,gFx,gFy,gFz",
        "time,gx,gy,gz",
        "time,acc_is,acc_ml,acc_pa",
        "time,acc1,acc2,acc3",
        "Zeit [s],Beschleunigung X,Beschleunigung Y,Beschleunigung Z",
        "Temps,Accélération X,Accélération Y,Accélération Z",
    ],
)
def test_the_usual_column_names_are_known_in_any_order(tmp_path, header):
    rows = [",".join(row.split(",")[::-1]) for row in lines(SECONDS, ACC, header)]
    assert_holds(read(saved(tmp_path, rows)), ACC)


def test_the_gyroscope_magnetometer_and_temperature_come_along(tmp_path):
    header = "time,mag_x,mag_y,mag_z,gyr_x,gyr_y,gyr_z,temp,acc_x,acc_y,acc_z"
    values = np.hstack([ACC * 40, ACC * 30, np.full((300, 1), 31.5), ACC])
    recording = read(saved(tmp_path, lines(SECONDS, values, header)))
    assert_holds(recording, ACC)
    np.testing.assert_allclose(recording.mag, ACC * 40, atol=1e-4)
    np.testing.assert_allclose(recording.gyr_dps, ACC * 30, atol=1e-4)
    assert set(recording.temperature_c) == {31.5}


@pytest.mark.parametrize("names", ["wx (rad/s),wy (rad/s),wz (rad/s)", "gyro_x,gyro_y,gyro_z"])
def test_radians_become_degrees(tmp_path, names):
    values = np.hstack([ACC * 9.80665, np.radians(ACC * 30)])
    recording = read(saved(tmp_path, lines(SECONDS, values, f"time,ax,ay,az,{names}")))
    np.testing.assert_allclose(recording.gyr_dps, ACC * 30, atol=1e-4)


def test_sensors_named_in_a_row_above_their_axes_are_told_apart(tmp_path):
    rows = [",Gyroscope,,,Accelerometer,,", *lines(SECONDS, np.hstack([ACC * 30, ACC]), "time,x,y,z,x,y,z")]
    assert_holds(read(saved(tmp_path, rows)), ACC)


def test_a_slower_sensor_keeps_its_reading_through_empty_cells(tmp_path):
    rows = [
        f"{row},{30 + at // 100 if at % 10 == 0 else ''}" for at, row in enumerate(lines(SECONDS, ACC, None))
    ]
    rows[1:9] = [row + "30" for row in rows[1:9]]
    recording = read(saved(tmp_path, [HEADER + ",temperature", *rows]))
    assert recording.temperature_c.tolist() == [30] * 100 + [31] * 100 + [32] * 100


def test_of_two_accelerometers_the_trunk_s_is_taken_and_named(tmp_path):
    header = "time,thigh_x,thigh_y,thigh_z,waist_x,waist_y,waist_z"
    recording = read(saved(tmp_path, lines(SECONDS, np.hstack([ACC[:, ::-1], ACC]), header)))
    assert_holds(recording, ACC)
    assert "waist_x" in recording.said


def test_without_a_header_gravity_shows_which_columns_are_the_accelerometer(tmp_path):
    turning = np.random.default_rng(1).normal(0, 20, (300, 3)).round(1)
    assert_holds(read(saved(tmp_path, lines(SECONDS, np.hstack([turning, ACC]), None))), ACC)


@pytest.mark.parametrize("cell", ["", "NaN", "inf", "n/a", "#VALUE!", "about 0.9", "1e99"])
@pytest.mark.parametrize("row", [0, 150])
def test_a_faulty_cell_costs_its_row_and_is_counted(tmp_path, cell, row):
    rows = lines(SECONDS, ACC)
    rows[row + 1] = f"{SECONDS[row]},{cell},0.1,0.2"
    recording = read(saved(tmp_path, rows))
    np.testing.assert_allclose(recording.acc_g, np.delete(ACC, row, axis=0), atol=1e-6)
    assert recording.warnings == ["1 unreadable row (0.02 s) was skipped."]


def test_a_faulty_row_in_a_table_without_times_still_takes_its_moment(tmp_path):
    rows = lines(None, ACC, "x,y,z")
    rows[100] = "0.9,?,0.1"
    assert read(saved(tmp_path, rows), rate_hz=50).time_s[-1] == 5.98


@pytest.mark.parametrize("per_g", [1, 9.80665, 1000])
def test_the_unit_is_found_from_gravity(tmp_path, per_g):
    recording = read(saved(tmp_path, lines(SECONDS, ACC * per_g)))
    assert_holds(recording, ACC)
    assert recording.warnings == []


def test_a_sensor_that_rests_at_093_g_is_left_for_calibration(tmp_path):
    assert_holds(read(saved(tmp_path, lines(SECONDS, ACC * 0.93))), ACC * 0.93)


@pytest.mark.parametrize(("mark", "delimiter"), [(",", "\t"), (".", ";"), ("\u202f", ";")])
def test_grouped_thousands_are_not_decimals(tmp_path, mark, delimiter):
    values = np.column_stack([np.arange(300) * 20, np.round(ACC * 1000)]).astype(int)
    rows = [delimiter.join(f"{value:,}".replace(",", mark) for value in row) for row in values]
    assert_holds(read(saved(tmp_path, [HEADER.replace(",", delimiter), *rows])), ACC)


def test_leading_rows_of_zeros_do_not_hide_decimal_commas(tmp_path):
    rows = ["0,0,0"] * 30_000 + [",".join(f'"{value:.3f}"'.replace(".", ",") for value in row) for row in ACC]
    recording = read(saved(tmp_path, ["x,y,z", *rows]), rate_hz=50)
    assert_holds(recording, ACC)
    assert recording.warnings == ["30000 rows (10 min) of 0,0,0 were treated as missing."]


@pytest.mark.parametrize("zeros", [0, 5_000])
def test_bare_decimal_commas_between_commas_are_refused(tmp_path, zeros):
    rows = ["0,0,0"] * zeros + [",".join(f"{value:.3f}".replace(".", ",") for value in row) for row in ACC]
    with pytest.raises(InputError, match="commas both separate"):
        read(saved(tmp_path, ["x,y,z", *rows]), rate_hz=50)


@pytest.mark.parametrize("per_g", [64, 256, 341, 16_384])
def test_raw_counts_are_scaled_by_gravity_at_rest(tmp_path, per_g):
    recording = read(saved(tmp_path, lines(None, np.round(ACC * per_g), None)), rate_hz=50)
    assert_holds(recording, ACC, within_g=0.012)
    assert "taken from gravity at rest" in recording.said


def test_the_device_s_stored_scale_wins_over_gravity(tmp_path):
    path = saved(tmp_path, lines(SECONDS, np.round(ACC * 0.93 * 4096), None))
    recording = read(path, counts_per_g=4096)
    assert_holds(recording, ACC * 0.93, within_g=2e-4)
    assert recording.warnings == []
    assert "the given 256 does not fit" in read(path, counts_per_g=256).said


def test_counts_around_the_middle_of_a_converter_s_range_lose_their_offset(tmp_path):
    recording = read(saved(tmp_path, lines(None, np.round(2048 + ACC * 410), None)), rate_hz=50)
    assert_holds(recording, ACC, within_g=0.012)


def test_an_odd_zero_point_is_found_from_several_postures(tmp_path):
    acc = np.vstack([ACC, -ACC[:, ::-1], ACC[:, [1, 0, 2]]])
    recording = read(saved(tmp_path, lines(None, np.round(1350 + acc * 270), None)), rate_hz=50)
    assert_holds(recording, acc, within_g=0.02)


def test_a_zero_point_that_cannot_be_found_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match="zero point cannot be found"):
        read(saved(tmp_path, lines(None, np.round(1350 + ACC * 270), None)), rate_hz=50)


def test_a_tilted_sensor_whose_readings_are_all_positive_keeps_its_zero(tmp_path):
    tilted = ACC - ACC.mean(axis=0) + [0.6, 0.5, 0.62]
    assert_holds(read(saved(tmp_path, lines(SECONDS, np.round(tilted * 256)))), tilted, within_g=0.002)
    with pytest.raises(Question, match="thousandths of g or raw counts"):
        read(saved(tmp_path, lines(SECONDS, np.round(tilted * 1000))))


def test_an_unknown_unit_is_asked_for_with_a_preview(tmp_path):
    rows = lines(SECONDS, ACC * 3.3)
    with pytest.raises(Question) as asked:
        read(saved(tmp_path, rows))
    assert (asked.value.topic, asked.value.preview[:3]) == ("unit", tuple(rows[:3]))
    assert_holds(read(saved(tmp_path, rows), unit="counts"), ACC, within_g=0.01)


@pytest.mark.parametrize(("header", "options"), [("t,x (g),y (g),z (g)", {}), (HEADER, {"unit": "g"})])
def test_a_stated_unit_that_gravity_contradicts_is_questioned(tmp_path, header, options):
    with pytest.raises(Question, match=r"would show 9\.\d+ g at rest"):
        read(saved(tmp_path, lines(SECONDS, ACC * 9.80665, header)), **options)


@pytest.mark.parametrize("per_g", [1, 9.80665, 30, 1000])
def test_acceleration_without_gravity_is_refused_in_any_unit(tmp_path, per_g):
    with pytest.raises(InputError, match="do not show gravity"):
        read(saved(tmp_path, lines(SECONDS, (ACC - ACC.mean(axis=0)) * per_g)))


def test_gravity_in_columns_of_its_own_is_added_back(tmp_path):
    gravity = np.tile([0.9, 0.0, -0.3], (300, 1))
    header = "time," + ",".join(
        f"{name}.{axis}" for name in ("gravity", "userAcceleration") for axis in "xyz"
    )
    assert_holds(read(saved(tmp_path, lines(SECONDS, np.hstack([gravity, ACC - gravity]), header))), ACC)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (lines(SECONDS, ACC * 30, "time,gyro_x,gyro_y,gyro_z"), "gyroscope readings but no acceleration"),
        (lines(SECONDS, ACC[:, :2], "time,x,y"), "the z axis"),
        (lines(SECONDS, np.abs(np.round(ACC * 99)), "time,steps,counts,mets"), "summaries, not raw"),
        (lines(SECONDS, ACC * 0), "no usable samples"),
        ([HEADER], "no usable samples"),
        (ROWS[:2], "no usable samples"),
        (["Dear colleague,", "the card is in the drawer."], "no table of acceleration"),
        ([""], "empty"),
    ],
)
def test_what_is_not_raw_acceleration_is_refused_with_its_cause(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, rows))


@pytest.mark.parametrize("block_samples", [8, 1 << 17])
def test_rows_of_totals_are_neither_samples_nor_damage(tmp_path, block_samples):
    rows = [*lines(stamps(), swaying()), "Total,480.1,0.2,-135", "Average,0.96,0,-0.27"]
    recording = read(saved(tmp_path, rows), block_samples=block_samples)
    assert_holds(recording, swaying())
    assert (recording.warnings, recording.faults) == ([], {})


def test_an_empty_axis_is_named(tmp_path):
    with pytest.raises(InputError, match="no values for the z axis"):
        read(saved(tmp_path, ["time,x,y,z", *(f"{at},0.9,0.1," for at in stamps())]))
