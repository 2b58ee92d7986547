"""What is said of a card's files and archives, and of how they make up a recording."""

from analysis.messages.wording import phrase

TOO_LARGE = phrase(
    "files.too_large",
    "The file is larger than {gigabytes} GB. Use the sensor's own file instead of an export, or export a "
    "shorter period.",
)
UNPACKS_TOO_LARGE = phrase(
    "files.unpacks_too_large",
    "The file unpacks to more than {megabytes:,} MB, which is too much for its size. If it is a real "
    "recording, unpack it and use the files inside.",
)
UNPACKS_TO_REPEATS = phrase(
    "files.unpacks_to_repeats",
    "The file unpacks to more than {gigabytes} GB of the same rows over and over. If it is a real recording, "
    "unpack it and use the files inside.",
)
LONG_BLANK = phrase(
    "files.long_blank",
    "The file has more than {megabytes} MB in one stretch without any samples. If it is a real recording, "
    "unpack it or export it again.",
)
TOO_MANY = phrase(
    "files.too_many", "There are more than {most:,} files. Choose only the sensor's data files."
)
ZIP_HAS_PASSWORD = phrase(
    "files.zip_has_password", "The zip is protected by a password. Unpack it and use the files inside."
)
ZIP_UNUSUAL_COMPRESSION = phrase(
    "files.zip_unusual_compression",
    "The zip uses an unusual kind of compression. Unpack it and use the files inside.",
)
ARCHIVE_DAMAGED = phrase(
    "files.archive_damaged",
    "The file is cut off or damaged and cannot be unpacked. Copy it from the card again.",
)
NESTED_ARCHIVES = phrase(
    "files.nested_archives", "The file holds archives inside archives. Unpack it and use the files inside."
)
UNREADABLE = phrase(
    "files.unreadable", "The file cannot be read ({reason}). Check its name, or copy it from the card again."
)
NOT_ORDINARY = phrase(
    "files.not_ordinary", "This is not an ordinary file. Save the recording as a file first."
)
EMPTY = phrase("files.empty", "The file is empty. Copy it from the card again.")
BEGINS_WITH_ZEROS = phrase(
    "files.begins_with_zeros",
    "The file begins with nothing but zeros, as after a failed copy. Copy it again.",
)
NO_SAMPLES = phrase(
    "files.no_samples",
    "The file holds no usable samples. Check that the sensor was started, and copy or export the file again.",
)
CUT_OFF_IN_BLOCK = phrase(
    "files.cut_off_in_block", "The file is cut off in the middle of a block. Everything before that was kept."
)
CUT_OFF_IN_PAGE = phrase(
    "files.cut_off_in_page", "The file is cut off in the middle of a page. Everything before that was kept."
)
CUT_OFF_IN_RECORD = phrase(
    "files.cut_off_in_record",
    "The file is cut off in the middle of a record. Everything before that was kept.",
)
CUT_OFF_IN_SAMPLE = phrase(
    "files.cut_off_in_sample",
    "The file is cut off in the middle of a sample. Everything before that was kept.",
)
CUT_OFF_BEFORE_END = phrase(
    "files.cut_off_before_end", "The file is cut off before its end. Everything before that was kept."
)
CUT_OFF_AFTER_PAGES = phrase(
    "files.cut_off_after_pages",
    "The file is cut off after {read:,} of its {pages:,} pages. Everything before that was kept.",
)
SKIPPED_BLOCKS = phrase(
    "files.skipped_blocks",
    "{count} unreadable block ({lost:duration}) was skipped.",
    "{count} unreadable blocks ({lost:duration}) were skipped.",
)
SKIPPED_PAGES = phrase(
    "files.skipped_pages",
    "{count} unreadable page ({lost:duration}) was skipped.",
    "{count} unreadable pages ({lost:duration}) were skipped.",
)
SKIPPED_RECORDS = phrase(
    "files.skipped_records",
    "{count} unreadable record ({lost:duration}) was skipped.",
    "{count} unreadable records ({lost:duration}) were skipped.",
)
SKIPPED_SAMPLES = phrase(
    "files.skipped_samples",
    "{count} unreadable sample ({lost:duration}) was skipped.",
    "{count} unreadable samples ({lost:duration}) were skipped.",
)
SKIPPED_ROWS = phrase(
    "files.skipped_rows",
    "{count} unreadable row ({lost:duration}) was skipped.",
    "{count} unreadable rows ({lost:duration}) were skipped.",
)
SKIPPED_PACKETS = phrase(
    "files.skipped_packets",
    "{count} unreadable packet was skipped.",
    "{count} unreadable packets were skipped.",
)
SKIPPED_SOME_RECORDS = phrase(
    "files.skipped_some_records", "Unreadable records ({lost:duration}) were skipped."
)
PARTLY_UNPACKED = phrase(
    "files.partly_unpacked", "The packed file is cut off or damaged. What could be unpacked was kept."
)
PARTLY_ZEROS = phrase(
    "files.partly_zeros",
    "{share:percent} of the file is zeros, as after a failed copy. Copy it from the card again before the "
    "card is erased.",
)
NAMED = phrase("files.named", "{file}: {said}")
OTHER_COLUMNS = phrase(
    "files.other_columns", "{file} has other columns than the files before it. Give it on its own."
)
JOINED_AFTER_PAUSE = phrase(
    "files.joined_after_pause",
    "The files were joined as one wearer's, although {file} begins after a pause. If the sensor went to "
    "another resident, give each file on its own.",
)
NO_SENSOR_FILE = phrase(
    "files.no_sensor_file", "There is no sensor file here. Check that it is the right card or folder."
)
LEFT_OUT = phrase("files.left_out", "{file} was left out. {reason}")
MORE_LEFT_OUT = phrase(
    "files.more_left_out",
    "{count} more file could not be read either.",
    "{count} more files could not be read either.",
)
SERIES_INCOMPLETE = phrase(
    "files.series_incomplete",
    "The numbered series lacks {count} file.",
    "The numbered series lacks {count} files.",
)
JOINED_END_TO_END = phrase(
    "files.joined_end_to_end",
    "{files} files without a common clock were joined end to end. If the sensor stopped between them, the "
    "later times are too early.",
)
SEPARATE_RECORDINGS = phrase(
    "files.separate_recordings",
    "These are {recordings} separate recordings ({names:commas}). Take them out of the zip or folder and "
    "give each on its own.",
)
SEPARATE_WEARERS = phrase(
    "files.separate_wearers",
    "These are {recordings} separate recordings ({names:commas}). Their headers or names show different "
    "wearers or sessions. Take them out of the zip or folder and give each on its own.",
)
