"""What is said of an ordinary table or workbook, such as a list of residents."""

from analysis.messages.wording import phrase

TOO_MANY_CELLS = phrase(
    "spreadsheets.too_many_cells", "The table has too many rows. Split it into smaller files."
)
TOO_MANY_ROWS = phrase(
    "spreadsheets.too_many_rows", "The table has more than {most:,} rows. Split it into smaller files."
)
TOO_LARGE = phrase(
    "spreadsheets.too_large", "The table is larger than {megabytes:.3g} MB. Split it into smaller files."
)
EMPTY = phrase("spreadsheets.empty", "The file is empty. Save the table again.")
NOT_UTF8 = phrase(
    "spreadsheets.not_utf8", "The file is not saved as UTF-8, so check that accented letters came out right."
)
ZIP_NOT_ONE_TABLE = phrase(
    "spreadsheets.zip_not_one_table",
    "The zip holds {count} file, not one table. Unpack it and use the table.",
    "The zip holds {count} files, not one table. Unpack it and use the table.",
)
ARCHIVE_DAMAGED = phrase(
    "spreadsheets.archive_damaged", "The packed file is cut off or damaged. Copy it again."
)
NOT_A_TABLE = phrase(
    "spreadsheets.not_a_table", "The file is not a table. Save it as CSV or as an Excel workbook (.xlsx)."
)
UNCLOSED_LINE = phrase(
    "spreadsheets.unclosed_line", "Line {line} is too long, or has a quotation mark that is never closed."
)
WORKBOOK_TOO_LARGE = phrase(
    "spreadsheets.workbook_too_large", "The workbook is too large to open. Save the sheet as CSV."
)
WORKBOOK_UNREADABLE = phrase(
    "spreadsheets.workbook_unreadable", "The workbook cannot be opened. Save it again as .xlsx or CSV."
)
