"""How much is read before a file is refused. Each bound lies well above real use."""

from analysis.errors import InputError
from analysis.messages import about_clock, about_files, about_tables

MAX_FILE_BYTES = 8 << 30
MAX_UNPACKED_BYTES = 32 << 30
MAX_PACKING_RATIO = 200
"""Sensor data packs about 5 to 1, and an export that is mostly idle sleep up to 100 to 1."""
ALWAYS_UNPACKED_BYTES = 64 << 20
MAX_EXCESS_BYTES = 1 << 30
"""By how much the beginning of a gzip may outrun that ratio: a week of idle sleep at 100 Hz."""
MAX_BLANK_BYTES = 64 << 20
"""In one stretch of a packed file or a table."""
MAX_WASTED_ROWS = 5_000_000
"""Repeated or left out, beyond twenty for each row that is kept."""
MAX_FILES = 10_000
MAX_DAYS = 100
MAX_SPAN_S = MAX_DAYS * 86_400 + 3_600
MAX_LINE_BYTES = 64 << 10
MAX_COLUMNS = 1_000
MIN_RATE_HZ = 5
MAX_RATE_HZ = 5_000
SLOWEST_HZ, FASTEST_HZ = 0.98 * MIN_RATE_HZ, 1.02 * MAX_RATE_HZ
"""For a rate measured from times, which rounding and the sensor's clock move a little."""
MAX_G = 500
"""Beyond the range of any worn accelerometer: such a value is damage."""


class OverLimit(InputError):
    """One of the bounds above was passed."""


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise OverLimit(about_files.TOO_LARGE(gigabytes=MAX_FILE_BYTES >> 30))


def check_unpacked(size: int, *, packed: int) -> None:
    allowed = min(max(packed * MAX_PACKING_RATIO, ALWAYS_UNPACKED_BYTES), MAX_UNPACKED_BYTES)
    if size > allowed:
        raise OverLimit(about_files.UNPACKS_TOO_LARGE(megabytes=allowed >> 20))


def check_excess(size: int) -> None:
    if size > MAX_EXCESS_BYTES:
        raise OverLimit(about_files.UNPACKS_TO_REPEATS(gigabytes=MAX_EXCESS_BYTES >> 30))


def check_blank(size: int) -> None:
    if size > MAX_BLANK_BYTES:
        raise OverLimit(about_files.LONG_BLANK(megabytes=MAX_BLANK_BYTES >> 20))


def check_waste(rows: int, *, kept: int) -> None:
    if rows > MAX_WASTED_ROWS + 20 * kept:
        raise OverLimit(about_clock.NEARLY_ALL_REPEATED())


def check_count(files: int) -> None:
    if files > MAX_FILES:
        raise OverLimit(about_files.TOO_MANY(most=MAX_FILES))


def check_span(seconds: float) -> None:
    if seconds > MAX_SPAN_S:
        raise OverLimit(about_clock.SPAN_TOO_LONG(days=MAX_DAYS))


def check_line(length: int) -> None:
    if length > MAX_LINE_BYTES:
        raise OverLimit(about_tables.LINE_TOO_LONG(kilobytes=MAX_LINE_BYTES >> 10))


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise OverLimit(about_tables.TOO_MANY_COLUMNS(most=MAX_COLUMNS))


def check_rate(rate_hz: float) -> None:
    if rate_hz < SLOWEST_HZ:
        check_span(1 / rate_hz if rate_hz > 0 else 0)
        said = (
            about_clock.READINGS_FAR_APART(seconds=round(1 / rate_hz, 1), least=MIN_RATE_HZ)
            if 0 < rate_hz < 1.01
            else about_clock.RATE_TOO_LOW(rate=rate_hz, least=MIN_RATE_HZ)
        )
        raise InputError(said)
    if not rate_hz <= FASTEST_HZ:
        raise InputError(about_clock.RATE_TOO_HIGH(rate=rate_hz))
