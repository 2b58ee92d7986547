"""Recognises a file by its content."""

import re
from contextlib import ExitStack

from analysis.errors import InputError
from analysis.files.streams import GZIP, ZIP, File, damaged_archive_error
from analysis.readers.base import ReadOptions
from analysis.readers.devices.cwa import open_cwa
from analysis.readers.devices.edf import open_edf
from analysis.readers.devices.geneactiv import open_geneactiv
from analysis.readers.devices.gt3x import open_gt3x
from analysis.readers.devices.movesense import is_json, open_movesense
from analysis.readers.devices.unisens import open_unisens
from analysis.readers.sensor_file import NotSensorData, SensorFile
from analysis.readers.tables.phones import JOIN_AXES
from analysis.readers.tables.reader import open_text, open_workbook
from analysis.spreadsheets.encodings import is_text

_UNPACK = "This kind of archive cannot be opened. Unpack it, or pack the files as an ordinary zip."
_FOREIGN = (
    (rb"7z\xbc\xaf|Rar!|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd|.{257}ustar", _UNPACK),
    (rb"\xd0\xcf\x11\xe0", "This is an old or password-protected Office file. Save it as .xlsx or CSV."),
    (rb"SQLite format 3", "This is a database, such as ActiLife's .agd of epoch counts. Use the .gt3x file."),
    (rb"%PDF|\x89PNG|\xff\xd8\xff", "This is a document or a picture. Use the data file from the sensor."),
)
_NOT_READ = tuple(
    (magic, f"This is {what}, which is not read. {advice}")
    for magic, what, advice in (
        (
            rb"\x89HDF",
            "an HDF5 file, as from APDM or OpenSignals",
            "Export it from that program as CSV or text.",
        ),
        (
            rb"RIFF.{4}WAVE",
            "a WAV file, as from Hexoskin or OmGui",
            f"Use OmGui's .cwa. For Hexoskin: {JOIN_AXES}",
        ),
        (rb"SBEM", "Movesense's binary log", "Download it from the sensor as JSON."),
        (
            rb"Ua.{18}Ua|Ua.{26}Ua|U[PQ].{9}U[Q-T]",
            "WitMotion's binary format",
            "Convert it to text in their program.",
        ),
        (rb".{8}\.FIT", "a FIT file from a sports device", "Export the raw acceleration as CSV."),
        (rb"MATLAB \d|\x93NUMPY|PAR1", "a MATLAB, NumPy or Parquet file", "Save the table as CSV."),
    )
)


def open_sensor_file(file: File, options: ReadOptions, earlier: SensorFile | None = None) -> SensorFile:
    """`earlier` is the first file of the same numbered series."""
    if part := open_unisens(file, options):
        return part
    head = file.head(8192)
    if file.cut_short and not head:
        raise damaged_archive_error()
    if not head.strip():
        raise InputError("The file is empty. Copy it from the card again.")
    if head.startswith(ZIP):
        with ExitStack() as stack:
            inside = set(file.members(stack))
        if "xl/workbook.xml" in inside:
            return open_workbook(file, options, earlier)
        if "info.txt" not in inside:
            raise NotSensorData(
                "This is a document of a kind that is not read. Save a table as .xlsx or CSV."
            )
        return open_gt3x(file, options)
    if head.startswith(GZIP):
        raise damaged_archive_error()
    # The data blocks tell as well, should the header be damaged.
    if b"MD\xfc\x03" in head[:4] or any(head.startswith(b"AX\xfc\x01", at) for at in range(1024, 8192, 512)):
        return open_cwa(file, options)
    if head.lstrip(b"\xef\xbb\xbf").startswith(b"Device Identity") or b"\nPage Time:" in head:
        return open_geneactiv(file, options)
    if head.startswith((b"0       ", b"\xffBIOSEMI")) and re.match(
        rb"([\d ]{2}\D[\d ]{2}\D..){2}", head[168:184]
    ):
        return open_edf(file, options)
    for magic, message in _FOREIGN:
        if re.match(magic, head, re.DOTALL):
            raise NotSensorData(message)
    for magic, message in _NOT_READ:
        if re.match(magic, head, re.DOTALL):
            raise InputError(message)
    if is_json(head):
        return open_movesense(file, options)
    if is_text(head):
        return open_text(file, options, earlier)
    if file.name.lower().endswith(".cwa"):  # its first blocks may be lost too
        return open_cwa(file, options)
    if not head.strip(b"\0"):
        raise NotSensorData("The file begins with nothing but zeros, as after a failed copy. Copy it again.")
    if file.name.lower().endswith("acc.bin"):
        raise InputError(
            "This looks like part of a movisens recording. Use its whole folder, with unisens.xml."
        )
    if file.name.lower().endswith((".datx", ".dat", ".pal")):
        raise InputError("This looks like activPAL's own format. Export the raw acceleration from it as CSV.")
    raise NotSensorData(
        "This is not a sensor file of a known kind. Use an Axivity .cwa, ActiGraph .gt3x, GENEActiv .bin or "
        "EDF file, a movisens folder, or a table of raw acceleration."
    )
