"""How much is read before a file is refused. Each bound lies well above real use."""

from analysis.errors import InputError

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
        raise OverLimit(
            f"The file is larger than {MAX_FILE_BYTES >> 30} GB. "
            "Use the sensor's own file instead of an export, or export a shorter period."
        )


def check_unpacked(size: int, *, packed: int) -> None:
    allowed = min(max(packed * MAX_PACKING_RATIO, ALWAYS_UNPACKED_BYTES), MAX_UNPACKED_BYTES)
    if size > allowed:
        raise OverLimit(
            f"The file unpacks to more than {allowed >> 20:,} MB, which is too much for its size. "
            "If it is a real recording, unpack it and use the files inside."
        )


def check_excess(size: int) -> None:
    if size > MAX_EXCESS_BYTES:
        raise OverLimit(
            f"The file unpacks to more than {MAX_EXCESS_BYTES >> 30} GB of the same rows over and over. "
            "If it is a real recording, unpack it and use the files inside."
        )


def check_blank(size: int) -> None:
    if size > MAX_BLANK_BYTES:
        raise OverLimit(
            f"The file has more than {MAX_BLANK_BYTES >> 20} MB in one stretch without any samples. "
            "If it is a real recording, unpack it or export it again."
        )


def check_waste(rows: int, *, kept: int) -> None:
    if rows > MAX_WASTED_ROWS + 20 * kept:
        raise OverLimit(
            "Nearly all rows repeat earlier times or come before the first row. "
            "Check the sensor's clock, and erase the card before the next recording."
        )


def check_count(files: int) -> None:
    if files > MAX_FILES:
        raise OverLimit(f"There are more than {MAX_FILES:,} files. Choose only the sensor's data files.")


def check_span(seconds: float) -> None:
    if seconds > MAX_SPAN_S:
        raise OverLimit(
            f"The recording's times span more than {MAX_DAYS} days. "
            "Check the sensor's clock, or split the recording into shorter files."
        )


def check_line(length: int) -> None:
    if length > MAX_LINE_BYTES:
        raise OverLimit(
            f"The file has a line longer than {MAX_LINE_BYTES >> 10} KB, so it is not a table of samples. "
            "Export it with one sample a row."
        )


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise OverLimit(f"The table has more than {MAX_COLUMNS:,} columns. Save it with only those needed.")


def check_rate(rate_hz: float) -> None:
    if rate_hz < SLOWEST_HZ:
        check_span(1 / rate_hz if rate_hz > 0 else 0)
        pace = (
            f"one reading every {round(1 / rate_hz, 1):g} s"
            if 0 < rate_hz < 1.01
            else f"{rate_hz:.3g} readings a second"
        )
        raise InputError(
            f"The file has {pace}, too few to show steps: at least {MIN_RATE_HZ} a second are needed. "
            "Export the raw acceleration, not epochs or summaries."
        )
    if not rate_hz <= FASTEST_HZ:
        raise InputError(
            f"The file would have {rate_hz:,.0f} readings a second, which no worn sensor records. "
            "Check the sampling rate and the unit of the times."
        )
