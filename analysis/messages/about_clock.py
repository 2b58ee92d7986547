"""What is said of a recording's start, dates, times and sampling rate."""

from analysis.messages.wording import phrase

STRAY_ROWS = phrase(
    "clock.stray_rows",
    "{count} row ({lost:duration}) with an impossible time was left out.",
    "{count} rows ({lost:duration}) with an impossible time were left out.",
)
REPEATED_ROWS = phrase(
    "clock.repeated_rows",
    "{count} row ({lost:duration}) repeated an earlier time and was left out.",
    "{count} rows ({lost:duration}) repeated an earlier time and were left out.",
)
ROWS_SORTED = phrase(
    "clock.rows_sorted",
    "Rows were out of order in {count} place and were sorted.",
    "Rows were out of order in {count} places and were sorted.",
)
SET_BACK = phrase(
    "clock.set_back",
    "The sensor's clock was set back by {by:duration} while it recorded. What followed was placed straight "
    "after, so the times before or after are off by that much.",
)
RESTARTED = phrase(
    "clock.restarted",
    "The sensor's clock restarted {count} time. What followed was placed straight after, so its times are "
    "too early by however long the sensor was off.",
    "The sensor's clock restarted {count} times. What followed was placed straight after, so its times are "
    "too early by however long the sensor was off.",
)
DATES_GO_BACK = phrase(
    "clock.dates_go_back",
    "Part way through, the dates go back to {to:iso_moment}, before the first row. The card may not have "
    "been erased, or its clock was reset.",
)
ROWS_UNORDERED = phrase(
    "clock.rows_unordered",
    "The rows are not in order of time. Sort them, oldest first, or export the file again.",
)
SET_LATE = phrase(
    "clock.set_late",
    "The sensor's clock was set only after {after:duration}, to {to:iso_moment}. The rows before that were "
    "placed straight before.",
)
HALF_DAYS = phrase(
    "clock.half_days",
    "The times go from 12:59 to 1:00 without AM or PM, so day cannot be told from night. Export the file "
    "again with 24-hour times.",
)
SUMMER_TIME_IN_GAP = phrase(
    "clock.summer_time_in_gap",
    "Summer time began or ended in the gap before {before:iso_moment}. If the sensor's clock changes with "
    "it, the times from there on are an hour off.",
)
WENT_FORWARD = phrase(
    "clock.went_forward",
    "The file's clock went forward on {day:iso_date} for the change of summer time. Nothing was lost or "
    "counted twice.",
)
WENT_BACK = phrase(
    "clock.went_back",
    "The file's clock went back on {day:iso_date} for the change of summer time. Nothing was lost or counted "
    "twice.",
)
NEARLY_ALL_REPEATED = phrase(
    "clock.nearly_all_repeated",
    "Nearly all rows repeat earlier times or come before the first row. Check the sensor's clock, and erase "
    "the card before the next recording.",
)
SPAN_TOO_LONG = phrase(
    "clock.span_too_long",
    "The recording's times span more than {days} days. Check the sensor's clock, or split the recording into "
    "shorter files.",
)
READINGS_FAR_APART = phrase(
    "clock.readings_far_apart",
    "The file has one reading every {seconds:g} s, too few to show steps: at least {least} a second are "
    "needed. Export the raw acceleration, not epochs or summaries.",
)
RATE_TOO_LOW = phrase(
    "clock.rate_too_low",
    "The file has {rate:.3g} readings a second, too few to show steps: at least {least} a second are needed. "
    "Export the raw acceleration, not epochs or summaries.",
)
RATE_TOO_HIGH = phrase(
    "clock.rate_too_high",
    "The file would have {rate:,.0f} readings a second, which no worn sensor records. Check the sampling "
    "rate and the unit of the times.",
)
IMPOSSIBLE_DATES = phrase(
    "clock.impossible_dates", "The file's dates are impossible, so it is damaged. Copy or export it again."
)
STOPPED = phrase("clock.stopped", "The file's time stops while its rows go on. Check the sensor's clock.")
RATE_NOT_POSITIVE = phrase("clock.rate_not_positive", "The sampling rate must be a number above 0.")
IMPOSSIBLE_YEAR = phrase("clock.impossible_year", "The start cannot be in the year {year}.")
WRONG_START = phrase(
    "clock.wrong_start",
    "The sensor's clock says that it started on {day:iso_date}, which cannot be right. Give the true start "
    "to get the right days.",
)
ASK_WRONG_START = phrase(
    "clock.ask_wrong_start",
    "The sensor's clock says that it started on {day:iso_date}, which cannot be right. When did the "
    "recording start?",
)
ASK_MISSING_START = phrase("clock.ask_missing_start", "The file has no date. When did the recording start?")
OTHER_ZONE = phrase(
    "clock.other_zone",
    "The sensor's clock is set to {zone}: its {shown} was taken as {taken} in the home. If that is wrong, "
    "correct the start.",
)
NEWEST_FIRST = phrase(
    "clock.newest_first",
    "The rows run from the newest to the oldest. Sort them oldest first and save the file again.",
)
ASK_RATE_OF_UNCLEAR_TIMES = phrase(
    "clock.ask_rate_of_unclear_times",
    "The table's times do not show its pace. How many samples a second did the sensor record? At least "
    "{least} are needed.",
)
ASK_RATE_WITHOUT_TIMES = phrase(
    "clock.ask_rate_without_times",
    "The table has no times. How many samples a second did the sensor record? At least {least} are needed.",
)
UNREADABLE_DATE = phrase(
    "clock.unreadable_date", "The date {written} cannot be read. Save the dates as year-month-day."
)
YEAR_MAY_COME_FIRST = phrase(
    "clock.year_may_come_first",
    "The date {written} was read as {taken:iso_date}. If it means {other:iso_date}, correct the start.",
)
ASK_DATE_ORDER = phrase(
    "clock.ask_date_order",
    "The date {written} could be {day_first:date} or {month_first:date}. Does the day or the month come "
    "first?",
)
DAY_FIRST = phrase("clock.day_first", "Day first: {day:date}")
MONTH_FIRST = phrase("clock.month_first", "Month first: {day:date}")
ASK_ORDER_OF_ONE_DATE = phrase(
    "clock.ask_order_of_one_date",
    "The date {written} could be {day:date} or another date. Does the day or the month come first?",
)
DAY_FIRST_OTHER = phrase("clock.day_first_other", "Day first: another date")
MONTH_FIRST_OTHER = phrase("clock.month_first_other", "Month first: another date")
