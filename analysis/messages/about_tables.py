"""What is said of the rows and columns of a table of samples."""

from analysis.messages.wording import phrase

NO_SHEETS = phrase("tables.no_sheets", "The workbook has no sheets. Save it again.")
ENDS_AT_LAST_ROW = phrase(
    "tables.ends_at_last_row",
    "The table ends at the last row that a spreadsheet can hold, so the recording was probably cut short "
    "when it was saved. Use the original file.",
)
LINE_TOO_LONG = phrase(
    "tables.line_too_long",
    "The file has a line longer than {kilobytes} KB, so it is not a table of samples. Export it with one "
    "sample a row.",
)
TOO_MANY_COLUMNS = phrase(
    "tables.too_many_columns", "The table has more than {most:,} columns. Save it with only those needed."
)
MIXED_SENSORS = phrase(
    "tables.mixed_sensors",
    "The table mixes the rows of several sensors ({names}). Export the one accelerometer on its own.",
)
NO_ACCELERATION_COLUMNS = phrase(
    "tables.no_acceleration_columns",
    "The table has no columns of acceleration. It needs three, named x, y and z.",
)
SUMMARIES = phrase(
    "tables.summaries",
    "This table holds counts, events or other summaries, not raw acceleration. Use the sensor's own file, or "
    "export the raw x, y and z samples.",
)
AMBIGUOUS_COMMAS = phrase(
    "tables.ambiguous_commas",
    "The rows have more cells than the header, probably because commas both separate the columns and mark "
    "the decimals. Export the file with decimal points, or with semicolons between the columns.",
)
NO_TABLE = phrase(
    "tables.no_table",
    "The file has no table of acceleration in it. It needs a row for each sample, with columns for x, y and "
    "z.",
)
NO_NUMBERS = phrase(
    "tables.no_numbers", "The rows under the header lack numbers for x, y or z. Export the file again."
)
# The plural is for languages whose noun agrees with two axes.
MISSING_AXES = phrase(
    "tables.missing_axes",
    "The table has no values for the {axes:and} axis. Export all three axes of the acceleration.",
    "The table has no values for the {axes:and} axis. Export all three axes of the acceleration.",
)
MOSTLY_UNREADABLE = phrase(
    "tables.mostly_unreadable", "Most rows of the table cannot be read as samples. Export the file again."
)
CHOSE_BY_LABEL = phrase(
    "tables.chose_by_label",
    "Several sets of columns could be the acceleration. The one from {label} was used.",
)
CHOSE_BY_POSITION = phrase(
    "tables.chose_by_position",
    "Several sets of columns could be the acceleration. The one from column {column} was used.",
)
ZERO_ROWS = phrase(
    "tables.zero_rows",
    "{count} row ({lost:duration}) of 0,0,0 was treated as missing.",
    "{count} rows ({lost:duration}) of 0,0,0 were treated as missing.",
)
HOLDS_ONLY = {
    "gyroscope": phrase(
        "tables.holds_only_gyroscope",
        "This file holds gyroscope readings but no acceleration. Use the accelerometer's file.",
    ),
    "magnetometer": phrase(
        "tables.holds_only_magnetometer",
        "This file holds magnetometer readings but no acceleration. Use the accelerometer's file.",
    ),
    "gravity": phrase(
        "tables.holds_only_gravity",
        "This file holds gravity readings but no acceleration. Use the accelerometer's file.",
    ),
    "orientation": phrase(
        "tables.holds_only_orientation",
        "This file holds orientation readings but no acceleration. Use the accelerometer's file.",
    ),
}
