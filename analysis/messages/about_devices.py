"""What is said of one maker's files and exports, and of a sensor's battery."""

from analysis.messages.wording import phrase

FLAT_BEFORE_PLANNED_END = phrase(
    "devices.flat_before_planned_end",
    "The battery was flat ({volts:.1f} V), so the sensor stopped {short:duration} before its planned end. "
    "Charge or replace it.",
)
FLAT_EARLY = phrase(
    "devices.flat_early",
    "The battery was flat ({volts:.1f} V), so the sensor stopped early. Charge or replace it.",
)
EDF_NO_ACCELERATION = phrase(
    "devices.edf_no_acceleration",
    "The EDF file has no three axes of acceleration. Switch the accelerometer on in the sensor.",
)
EDF_DAMAGED = phrase(
    "devices.edf_damaged", "The EDF file's header is damaged. Copy the file from the sensor again."
)
GENEACTIV_DAMAGED = phrase(
    "devices.geneactiv_damaged", "The GENEActiv file's header is damaged. Download it from the sensor again."
)
ACTIGRAPH_UNCALIBRATED = phrase(
    "devices.actigraph_uncalibrated",
    "This ActiGraph file holds uncalibrated readings. Export it from ActiLife as a raw CSV.",
)
ACTIGRAPH_NO_RAW_DATA = phrase(
    "devices.actigraph_no_raw_data",
    "This ActiGraph file holds no usable raw samples. Check that the sensor was set to record raw data, and "
    "download it again.",
)
UNISENS_NO_ACCELERATION = phrase(
    "devices.unisens_no_acceleration",
    "This unisens folder has no three axes of acceleration. Record them with the sensor.",
)
UNISENS_OTHER_SIGNAL = phrase(
    "devices.unisens_other_signal", "This is another signal of a unisens folder. Use the whole folder."
)
UNISENS_LACKS_FILE = phrase(
    "devices.unisens_lacks_file", "This unisens folder lacks {file}. Use the whole folder."
)
UNISENS_DAMAGED = phrase(
    "devices.unisens_damaged", "The unisens folder's unisens.xml is damaged. Copy the folder again."
)
UNISENS_OTHER_KIND = phrase(
    "devices.unisens_other_kind",
    "This unisens folder is of a kind that is not read. Save it in the binary format.",
)
OPENSIGNALS_NO_ACCELERATION = phrase(
    "devices.opensignals_no_acceleration",
    "This OpenSignals file has no three channels of acceleration. Record all three, with their sensor set to "
    "XYZ or ACC.",
)
OPENSIGNALS_MIXED_RESOLUTIONS = phrase(
    "devices.opensignals_mixed_resolutions",
    "The accelerometer's channels hold counts of different resolutions. On a BITalino, connect all three to "
    "A1 to A4.",
)
OPENSIGNALS_DAMAGED = phrase(
    "devices.opensignals_damaged", "The OpenSignals file's header is damaged. Use the file as it was saved."
)
APDM_COLUMNS_CHANGED = phrase(
    "devices.apdm_columns_changed",
    "The APDM file's columns no longer match its header. Use the file as it was exported.",
)
FILE_FOR_EACH_AXIS = phrase(
    "devices.file_for_each_axis",
    "There is a file for each axis, as from Hexoskin's converter. Put the time and all three axes of the "
    "acceleration into one table.",
)
ACTILIFE_EPOCHS = phrase(
    "devices.actilife_epochs",
    "This is an ActiLife export of activity counts for each epoch, not raw acceleration. Use the .gt3x file, "
    "or export it from ActiLife as a raw CSV.",
)
ACTIVPAL_COMPRESSED = phrase(
    "devices.activpal_compressed",
    "This activPAL export is compressed, so it lacks the still moments. Export the raw acceleration from "
    "PALanalysis as an uncompressed CSV.",
)
ACTIVPAL_EVENTS = phrase(
    "devices.activpal_events",
    "This is an activPAL export of events, not raw acceleration. Export the raw acceleration from "
    "PALanalysis as an uncompressed CSV.",
)
POLAR_OTHER_SENSOR = phrase(
    "devices.polar_other_sensor",
    "This Polar file holds another of its sensors, not acceleration. Use the file whose name ends in ACC.",
)
