"""movisens, Polar, OpenSignals, APDM and Movesense; makers' quirks; and formats that are only named."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from analysis.errors import InputError, Question
from analysis.readers import ReadOptions, group_files, open_recording
from tests.analysis.readers import writers
from tests.analysis.readers.helpers import (
    PARIS,
    START,
    assert_holds,
    lines,
    read,
    saved,
    stamps,
    swaying,
    text,
)
from tests.analysis.readers.writers import activity, record

ACC = swaying(1_000)
TIME_S = np.arange(1_000) / 50
MPS2 = ACC * 9.80665
FOOT = MPS2 + np.outer(np.sin(6 * TIME_S), [0, 3, 9])
UNIX_S = int(START.replace(tzinfo=UTC).timestamp())


def unisens(data, attributes, layout='<binFileFormat endianess="LITTLE"/>', name="acc.bin"):
    xml = f"""<?xml version="1.0" encoding="UTF-8"?>
    <unisens xmlns="http://www.unisens.org/unisens2.0" timestampStart="2025-03-17T08:30:00.000">
      <customAttributes><customAttribute key="sensorSerialNumber" value="04711"/></customAttributes>
      <signalEntry id="ecg.bin" contentClass="ecg" dataType="int16" sampleRate="1024"/>
      <signalEntry id="{name}" contentClass="acc" sampleRate="50" {attributes}>
        {layout}<channel name="accX"/><channel name="accY"/><channel name="accZ"/>
      </signalEntry>
    </unisens>"""
    return {"rec/ecg.bin": bytes(range(256)) * 9, "rec/unisens.xml": xml, f"rec/{name}": data}


COUNTS = np.round(ACC * 2048)
USUAL_UNISENS = unisens(COUNTS.astype("<i2").tobytes(), 'dataType="int16" lsbValue="4.8828125E-4" unit="g"')


@pytest.mark.parametrize(
    "files",
    [
        USUAL_UNISENS,
        unisens(
            (ACC * 1000 + 30_000).round().astype(">u2").tobytes(),
            'dataType="uint16" baseline="30000" lsbValue="1" unit="mg"',
            '<binFileFormat endianess="BIG"/>',
        ),
        unisens(MPS2.astype("<f4").tobytes(), 'dataType="float" lsbValue="1" unit="m/s²"'),
        unisens(
            text(lines(None, COUNTS, None)).replace(",", ";"),
            'dataType="int16" lsbValue="0.00048828125" unit="g"',
            '<csvFileFormat separator=";" decimalSeparator="."/>',
            "acc.csv",
        ),
    ],
    ids=["usual", "big-endian with a baseline", "floats", "text"],
)
def test_a_unisens_folder_gives_its_acceleration_start_and_serial(tmp_path, files):
    recording = read(saved(tmp_path, writers.zipped(files)), zone=PARIS)
    assert_holds(recording, ACC, within_g=1 / 4000)
    assert (recording.start, recording.serial, recording.warnings) == (
        START.replace(tzinfo=PARIS),
        "04711",
        [],
    )


def test_the_loose_files_of_a_unisens_folder_stay_together(tmp_path):
    paths = [saved(tmp_path, content, str(at)) for at, content in enumerate(USUAL_UNISENS.values())]
    (group,) = group_files(paths, list(USUAL_UNISENS))
    assert (group.indexes, group.problem) == ((2, 1, 0), None)
    assert_holds(read(*paths, names=list(USUAL_UNISENS)), ACC, within_g=1 / 4000)
    with pytest.raises(InputError, match=r"lacks acc\.bin"):
        read(paths[1], names=["unisens.xml"])
    with pytest.raises(InputError, match=r"whole folder, with unisens\.xml"):
        read(paths[2], names=["acc.bin"])


def polar(values, unit):
    since_2000_ns = (UNIX_S - 946_684_800) * 10**9 + np.arange(1_000) * 20_000_000
    times = [f"{at.replace(' ', 'T')},{ns}" for at, ns in zip(stamps(1_000), since_2000_ns, strict=True)]
    header = f"Phone timestamp,sensor timestamp [ns],X [{unit}],Y [{unit}],Z [{unit}]"
    return text(lines(times, values, header)).replace(",", ";")


def test_polar_s_nanoseconds_are_not_taken_for_dot_net_ticks(tmp_path):
    unset_ns = 6_443 * 10**14 + np.arange(1_000) * 20_000_000
    times = [f"{at},{ns}" for at, ns in zip(stamps(1_000), unset_ns, strict=True)]
    header = "Phone timestamp,sensor timestamp [ns],X [mg],Y [mg],Z [mg]"
    recording = read(saved(tmp_path, lines(times, ACC * 1000, header)))
    assert_holds(recording, ACC)
    assert abs(recording.wall_start - START) < timedelta(milliseconds=1)


@pytest.mark.parametrize("days_on", [11, 18, 45])
def test_movesense_s_milliseconds_are_not_taken_for_unix_time(tmp_path, days_on):
    packets = [
        {"Timestamp": days_on * 86_400_000 + 20 * at, "ArrayAcc": vectors(MPS2[at : at + 1])}
        for at in range(1_000)
    ]
    recording = read(saved(tmp_path, json.dumps({"Meas": {"Acc": packets}})))
    assert_holds(recording, ACC)
    assert recording.start is None


@pytest.mark.parametrize("attributes", ["", 'lsbValue="0.001" unit="g"', 'lsbValue="0.00003" unit="g"'])
def test_a_unisens_scale_that_misses_gravity_is_a_question(tmp_path, attributes):
    files = unisens(COUNTS.astype("<i2").tobytes(), f'dataType="int16" {attributes}')
    path = saved(tmp_path, writers.zipped(files))
    with pytest.raises(Question, match="not 1 g"):
        read(path)
    assert_holds(read(path, unit="counts"), ACC, within_g=0.01)


def test_polar_is_dated_by_the_phone_and_its_compass_is_not_taken_for_acceleration(tmp_path):
    name = "card/Polar_H10_8C4CAD2D_20250317_083000_{}.txt"
    saved(tmp_path, polar(np.round(ACC * 1000), "mg"), name.format("ACC"))
    saved(tmp_path, polar(ACC * 0.6, "G"), name.format("MAGN"))
    recording = read(tmp_path / "card", zone=PARIS)
    assert_holds(recording, ACC)
    assert abs(recording.start - START.replace(tzinfo=PARIS)) < timedelta(milliseconds=1)
    assert (recording.serial, recording.warnings) == ("8C4CAD2D", [])


def opensignals(counter, values, sensors, device="biosignalsplux", leading=("nSeq", "DI"), bits=None):
    described = {"sensor": sensors, "column": [*leading, *sensors], "device": device, "sampling rate": 50}
    described |= {"date": "2025-3-17", "time": "8:30:0.0"} | ({"resolution": bits} if bits else {})
    header = ["# OpenSignals Text File Format", f"# {json.dumps({'00:07:80:00:00:01': described})}"]
    rows = lines([str(each) + ",0" * (len(leading) - 1) for each in counter], values, None)
    return [*header, "# EndOfHeader", *(row.replace(",", "\t") + "\t" for row in rows)]


@pytest.mark.parametrize(
    "rows",
    [
        opensignals(
            range(1_000),
            np.column_stack([30_000 + np.arange(1_000), ACC * 5000 + 32_768]),
            ["TEMP", *["XYZ"] * 3],
        ),
        opensignals(
            (32_000 + np.arange(1_000)) % 32_768,
            np.column_stack([30_000 + np.arange(1_000), ACC * 4096 + 32_768]),
            ["gEMG", *["gACC"] * 3],
            "musclebanplux",
        ),
        opensignals(range(1_000), ACC * 4096 + 32_768, ["ACC"] * 3, "musclebanplux"),
        opensignals(range(1_000), ACC * 312.5 + 2_048, ["XYZ"] * 3, bits=[12] * 3),
        opensignals(
            3_531 * 10**9 + np.arange(1_000) * 20_000_000,
            MPS2[:, ::-1],
            ["zAcc", "yAcc", "xAcc"],
            "android",
            ("nSeq",),
        ),
    ],
    ids=["beside a rising channel", "muscleBAN", "renamed", "12 bits", "a phone"],
)
def test_opensignals_is_read_from_the_columns_that_its_header_names(tmp_path, rows):
    recording = read(saved(tmp_path, rows))
    assert_holds(recording, ACC, within_g=1e-5)
    assert (recording.wall_start, recording.warnings) == (START, [])


def test_opensignals_without_an_accelerometer_is_not_guessed_at(tmp_path):
    with pytest.raises(InputError, match="no three channels of acceleration"):
        read(saved(tmp_path, opensignals(range(1_000), MPS2, ["ECG", "EMG", "ACC"])))


@pytest.mark.parametrize(
    "rows",
    [
        opensignals(range(1_000), ACC * 4096 + 32_768, ["ACC"] * 3),
        opensignals(
            np.arange(1_000) % 16,
            np.round(ACC * 110 + 512),
            ["ACCBITREV"] * 3,
            "bitalino_rev",
            ("nSeq", "I1", "I2"),
            bits=[4, 1, 1, 10, 10, 10],
        ),
    ],
    ids=["not its model's scale", "BITalino"],
)
def test_opensignals_counts_without_a_known_scale_take_it_from_gravity_with_a_warning(tmp_path, rows):
    recording = read(saved(tmp_path, rows))
    assert_holds(recording, ACC, within_g=0.015)
    assert "taken from gravity" in recording.said


def test_opensignals_channels_of_different_resolutions_are_refused(tmp_path):
    rows = opensignals(range(1_000), ACC * 102 + 512, ["ACCBIT"] * 3, "bitalino", bits=[10, 6, 6])
    with pytest.raises(InputError, match="different resolutions"):
        read(saved(tmp_path, rows))


@pytest.mark.parametrize(("labels", "trunk"), [("Left Wrist:Lumbar", 1), ("Sternum:r.shank", 0)])
def test_apdm_s_sites_are_taken_from_its_metadata_column(tmp_path, labels, trunk):
    block = ",".join(["Time", *(f"Acceleration {axis} (m/s^2)" for axis in "XYZ"), "Temperature (deg C)"])
    notes = ["File Format Version=4", "Monitor Case IDs= :SI-1:SI-2", f"Monitor Labels= :{labels}"]
    times = UNIX_S * 10**6 + np.arange(1_000) * 20_000
    sensors = [lines(times, np.column_stack([MPS2[:, ::-1], np.full(1_000, 25)]), None)] * 2
    sensors[trunk] = lines(times, np.column_stack([MPS2, np.full(1_000, 33)]), None)
    rows = map(",".join, zip(notes + [""] * 997, *sensors, strict=True))
    recording = read(saved(tmp_path, [f"Metadata,{block},{block}", *rows]))
    assert_holds(recording, ACC)
    assert (recording.format, recording.temperature_c[0]) == ("APDM export", 33)
    assert labels.split(":")[trunk] in recording.said


def test_of_apdm_s_sensors_the_trunk_s_is_read_with_its_own_gyroscope(tmp_path):
    header = [
        "Format=7,5778,,,Left Foot,,,5718,,,Sternum,,",
        "Time" + ",Accelerometer,,,Gyroscope,," * 2,
        ",X,Y,Z" * 4,
    ]
    times = UNIX_S * 10**6 + np.arange(1_000) * 20_000
    recording = read(saved(tmp_path, header + lines(times, np.hstack([FOOT, 3 * ACC, MPS2, ACC / 10]), None)))
    assert_holds(recording, ACC)
    np.testing.assert_allclose(recording.gyr_dps, np.degrees(ACC / 10), atol=1e-4)
    assert "Sternum" in recording.said


@pytest.mark.parametrize("names", [("imu1", "imu2"), ("imu2", "imu2")])
def test_of_two_sensors_without_sites_the_one_that_swings_is_passed_over(tmp_path, names):
    header = "time," + ",".join(f"{name}_acc_{axis}" for name in names for axis in "xyz")
    recording = read(saved(tmp_path, lines(TIME_S, np.hstack([FOOT, MPS2]), header)))
    assert_holds(recording, ACC)
    assert "imu2_acc_x was used" in recording.said


def test_a_table_of_limb_sensors_alone_says_which_limb(tmp_path):
    path = saved(tmp_path, lines(TIME_S, FOOT, "time,RightFoot_acc_x,RightFoot_acc_y,RightFoot_acc_z"))
    source = open_recording([path], ReadOptions())
    source.close()
    assert source.limb == "foot"


def vectors(values):
    return [dict(zip("xyz", row, strict=True)) for row in values.tolist()]


PACKETS = [
    {
        "ArrayAcc": vectors(MPS2[at : at + 8]),
        "ArrayGyro": vectors(ACC[at : at + 8]),
        "Timestamp": 9_000 + 20 * at,
    }
    for at in range(0, 1_000, 8)
]


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"Meas": {"ECG": [{"Samples": [1, 2], "Timestamp": 3}], "IMU6": PACKETS}}),
        json.dumps({"data": [{"imu": each} for each in PACKETS]}, indent=4).encode("utf-16"),
        [json.dumps({"Body": dict(reversed(each.items())), "Method": "PUT"}) for each in PACKETS],
    ],
    ids=["logbook", "app", "a packet a line"],
)
def test_movesense_s_packets_are_spread_over_their_time(tmp_path, content):
    recording = read(saved(tmp_path, content))
    assert_holds(recording, ACC)
    np.testing.assert_allclose(recording.gyr_dps, ACC, atol=1e-6)
    assert (recording.format, recording.warnings) == ("Movesense", [])


def test_damaged_movesense_keeps_its_whole_packets(tmp_path):
    whole = json.dumps({"Meas": {"IMU6": PACKETS}})
    recording = read(saved(tmp_path, whole.replace('"Timestamp": 9800', '"Timestamp" 9800')[:-30]))
    assert (len(recording.time_s), set(recording.faults)) == (1_000 - 16, {"unreadable", "cut_off"})


@pytest.mark.parametrize("start", [f"{UNIX_S}.000000", '"2025-03-17 08:30:00"'])
@pytest.mark.parametrize("titles", [[], ["Room 12", ""]])
def test_empatica_s_first_rows_are_its_start_and_rate(tmp_path, start, titles):
    rows = [
        *titles,
        ", ".join([start] * 3),
        ", ".join(["50.000000"] * 3),
        *lines(None, np.round(ACC * 64), None),
    ]
    recording = read(saved(tmp_path, rows), block_samples=1)
    assert_holds(recording, ACC, within_g=0.008)
    assert recording.start == START.replace(tzinfo=UTC)


@pytest.mark.parametrize("header", ["Packet number,ax,ay,az", "n,ax,ay,az"])
def test_uneven_packet_numbers_are_no_clock(tmp_path, header):
    path = saved(tmp_path, lines(np.arange(1_000) * 3 // 2, ACC, header))
    with pytest.raises(Question, match="samples a second"):
        read(path)
    assert_holds(read(path, rate_hz=50), ACC)


def test_chinese_names_tell_the_sensors_apart(tmp_path):
    header = "时间," + ",".join(f"{name}{axis}" for name in ("角度", "加速度") for axis in "XYZ")
    recording = read(saved(tmp_path, lines(TIME_S, np.hstack([MPS2[:, ::-1], ACC]), header)))
    assert_holds(recording, ACC)
    assert recording.warnings == []


@pytest.mark.parametrize(("metadata", "sign"), [("ios,false", -1), ("ios,true", 1), ("android,false", 1)])
def test_an_iphone_s_gravity_is_reversed_unless_the_app_did_it(tmp_path, metadata, sign):
    times = [f"{UNIX_S * 10**9 + row * 20_000_000},{row / 50}" for row in range(1_000)]
    gravity = np.tile(MPS2.mean(axis=0), (1_000, 1))
    files = {
        name: lines(times, sign * values[:, ::-1], "time,seconds_elapsed,z,y,x")
        for name, values in (("Accelerometer.csv", MPS2 - gravity), ("Gravity.csv", gravity))
    } | {"Metadata.csv": f"version,platform,standardisation\n3,{metadata}"}
    paths = [saved(tmp_path, content, name) for name, content in files.items()]
    assert_holds(read(*paths), ACC)
    assert [group.indexes for group in group_files(paths)] == [(0, 1, 2)]


@pytest.mark.parametrize(("used_utc", "hour"), [(b"true", 3), (b"false", 8)])
def test_a_gt3x_that_was_timed_in_utc_starts_at_its_local_time(tmp_path, used_utc, hour):
    note = record(6, 0, b'{"UsedUtc":%s,"UtcOffset":"-05:00:00","MetadataType":"LocalTimeLog"}' % used_utc)
    start = read(saved(tmp_path, writers.gt3x([note, *activity(ACC)]))).start
    assert start == datetime.fromisoformat(f"2025-03-17T0{hour}:30-05:00")


@pytest.mark.parametrize(("firmware", "turned"), [("1.6.0", True), ("1.6.1", False)])
def test_the_quarter_turn_of_one_actigraph_firmware_is_undone(tmp_path, firmware, turned):
    written = np.column_stack([-ACC[:, 1], ACC[:, 0], ACC[:, 2]]) if turned else ACC
    content = writers.gt3x(activity(written, packed=True), serial=f"MOS2D00000001\r\nFirmware: {firmware}")
    assert_holds(read(saved(tmp_path, content)), ACC, within_g=1 / 500)


@pytest.mark.parametrize("header", ["Time,Uncompressed sample index,X,Y,Z", None])
@pytest.mark.parametrize("rest_from", [5, 40_000])
def test_a_compressed_activpal_export_is_refused_wherever_its_first_rest_lies(tmp_path, header, rest_from):
    index = np.delete(np.arange(rest_from + 500), np.s_[rest_from : rest_from + 300])
    times = [f"{45_733.5 + at / 20 / 86_400:.10f},{at}" for at in index]
    values = swaying(len(index)) if header else np.round(swaying(len(index)) * 64 + 127)
    with pytest.raises(InputError, match="is compressed"):
        read(saved(tmp_path, lines(times, values, header)))


@pytest.mark.parametrize(
    ("name", "content", "named"),
    [
        ("a.h5", b"\x89HDF\r\n\x1a\n" + bytes(99), "APDM"),
        ("acceleration_X.wav", b"RIFF\0\0\0\0WAVEfmt ", "Hexoskin"),
        ("acceleration_X.csv", text(f"{at},-33" for at in TIME_S), "a file for each axis"),
        ("WIT1.TXT", (b"Ua" + bytes(range(26))) * 9, "WitMotion"),
        ("log.sbem", b"SBEM0112" + bytes(99), "as JSON"),
        ("a.json", '{"samples": [[0, 0, 1]]}', "JSON file"),
        ("LOG.TXT", bytes(9_000), "nothing but zeros"),
    ],
    ids=range(7),
)
def test_a_format_that_is_not_read_is_named(tmp_path, name, content, named):
    with pytest.raises(InputError, match=named):
        read(saved(tmp_path, content, name))
