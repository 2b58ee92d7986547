"""The names of kinds of file, and why others are refused. A name has no values: it is stored as text."""

from analysis.messages.wording import phrase

ACTIVPAL = phrase("formats.activpal", "activPAL export")
SENSOR_LOGGER = phrase("formats.sensor_logger", "Sensor Logger export")
ACTILIFE = phrase("formats.actilife", "ActiLife export")
GENEACTIV = phrase("formats.geneactiv", "GENEActiv export")
SHIMMER = phrase("formats.shimmer", "Shimmer export")
METAWEAR = phrase("formats.metawear", "MetaWear export")
MOVELLA_DOT = phrase("formats.movella_dot", "Movella DOT export")
APDM = phrase("formats.apdm", "APDM export")
PHYPHOX = phrase("formats.phyphox", "phyphox export")
POLAR = phrase("formats.polar", "Polar export")
OPENSIGNALS = phrase("formats.opensignals", "OpenSignals export")
EMPATICA_E4 = phrase("formats.empatica_e4", "Empatica E4 export")
OMGUI = phrase("formats.omgui", "OmGui export")
XSENS = phrase("formats.xsens", "Xsens export")
GULF_COAST = phrase("formats.gulf_coast", "Gulf Coast logger")
TABLE = phrase("formats.table", "Table")

OTHER_DOCUMENT = phrase(
    "formats.other_document", "This is a document of a kind that is not read. Save a table as .xlsx or CSV."
)
OTHER_ARCHIVE = phrase(
    "formats.other_archive",
    "This kind of archive cannot be opened. Unpack it, or pack the files as an ordinary zip.",
)
OLD_OFFICE = phrase(
    "formats.old_office", "This is an old or password-protected Office file. Save it as .xlsx or CSV."
)
DATABASE = phrase(
    "formats.database", "This is a database, such as ActiLife's .agd of epoch counts. Use the .gt3x file."
)
PICTURE = phrase("formats.picture", "This is a document or a picture. Use the data file from the sensor.")
HDF5 = phrase(
    "formats.hdf5",
    "This is an HDF5 file, as from APDM or OpenSignals, which is not read. Export it from that program as "
    "CSV or text.",
)
WAV = phrase(
    "formats.wav",
    "This is a WAV file, as from Hexoskin or OmGui, which is not read. Use OmGui's .cwa. For Hexoskin: Put "
    "the time and all three axes of the acceleration into one table.",
)
MOVESENSE_LOG = phrase(
    "formats.movesense_log",
    "This is Movesense's binary log, which is not read. Download it from the sensor as JSON.",
)
WITMOTION_BINARY = phrase(
    "formats.witmotion_binary",
    "This is WitMotion's binary format, which is not read. Convert it to text in their program.",
)
FIT = phrase(
    "formats.fit",
    "This is a FIT file from a sports device, which is not read. Export the raw acceleration as CSV.",
)
ARRAYS = phrase(
    "formats.arrays", "This is a MATLAB, NumPy or Parquet file, which is not read. Save the table as CSV."
)
PART_OF_MOVISENS = phrase(
    "formats.part_of_movisens",
    "This looks like part of a movisens recording. Use its whole folder, with unisens.xml.",
)
ACTIVPAL_OWN = phrase(
    "formats.activpal_own",
    "This looks like activPAL's own format. Export the raw acceleration from it as CSV.",
)
UNKNOWN = phrase(
    "formats.unknown",
    "This is not a sensor file of a known kind. Use an Axivity .cwa, ActiGraph .gt3x, GENEActiv .bin or EDF "
    "file, a movisens folder, or a table of raw acceleration.",
)
OTHER_JSON = phrase(
    "formats.other_json",
    "This is a JSON file, but not Movesense's with acceleration in it. Export the recording as CSV.",
)
