"""The compiled loop that reads the usual cells of a table. Unusual ones are left to `cells`.

Of a date and time it reads only the minutes and seconds. The rest changes once an hour, so it is hashed,
and read in Python whenever the hash changes. That way every spelling of a date is equally fast.
"""

import numpy as np
from numpy.typing import NDArray

from analysis.numerics.arrays import Indices, Mask
from analysis.runtime.compiled import compiled

Bytes = NDArray[np.uint8]
Values = NDArray[np.float64]

SKIP, DATE, STAMP = -1, -2, -3
"""Roles of columns. A role of 0 or more is the place of a number in the output."""

_TAB, _NEWLINE, _RETURN, _SPACE, _QUOTE, _HASH = b'\t\n\r "#'
_PLUS, _COMMA, _MINUS, _POINT, _SLASH, _ZERO, _NINE, _COLON, _SEMICOLON, _E = b"+,-./09:;e"
_POWERS = 10.0 ** np.arange(64)
_FULL = 10**17
_PRIME = 1_099_511_628_211


# Positions are unsigned, which spares the test for negative indices on every byte.
Position = np.uint64
_ONE, _THREE = np.uint64(1), np.uint64(3)


@compiled
def _is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _NINE


@compiled
def _ends_cell(byte: int, stop: int) -> bool:
    return byte in (stop, _NEWLINE, _RETURN) or (byte == _TAB and stop == _SPACE)


@compiled
def _number(text: Bytes, i: Position, stop: int, mark: int, other_mark: int) -> tuple[float, bool, Position]:
    """The value, NaN unless the whole cell is a plain number; whether it has digits; and where it ends."""
    negative = text[i] == _MINUS
    if negative or text[i] == _PLUS:
        i += _ONE
    whole = digits = power = 0
    fraction = False
    while True:
        byte = text[i]
        if _is_digit(byte):
            digits += 1
            if whole < _FULL:
                whole = whole * 10 + (byte - _ZERO)
                power -= fraction
            else:
                power += not fraction
        elif byte != stop and not fraction and byte in (mark, other_mark):
            fraction = True
        else:
            break
        i += _ONE
    if digits and text[i] | 32 == _E:
        i += _ONE
        down = text[i] == _MINUS
        if down or text[i] == _PLUS:
            i += _ONE
        exponent = 0
        while _is_digit(text[i]) and exponent < 1000:
            exponent = exponent * 10 + (text[i] - _ZERO)
            i += _ONE
        power += -exponent if down else exponent
    while text[i] == _SPACE != stop:
        i += _ONE
    if not (digits and _ends_cell(text[i], stop) and abs(power) < len(_POWERS)):
        return np.nan, digits > 0, i
    value = whole / _POWERS[-power] if power < 0 else whole * _POWERS[power]
    return -value if negative else value, True, i


@compiled
def _sixtieths(text: Bytes, i: Position) -> int:
    """The value of ":00" to ":59" at `i`, or -1."""
    if text[i] == _COLON and _ZERO <= text[i + _ONE] <= _ZERO + 5 and _is_digit(text[i + _ONE + _ONE]):
        return int((text[i + _ONE] - _ZERO) * 10 + text[i + _ONE + _ONE] - _ZERO)
    return -1


@compiled
def _within_hour(text: Bytes, i: Position, stop: int) -> tuple[float, Position]:
    """Seconds in ":mm:ss", ":mm:ss.f" or ":ss.f" at `i`, and where that ends. Other forms stay unread."""
    whole = _sixtieths(text, i)
    if whole < 0:
        return 0.0, i
    end = i + _THREE
    seconds = _sixtieths(text, end)
    if seconds >= 0:
        whole, end = whole * 60 + seconds, end + _THREE
    mark = text[end]
    if mark == stop or not (mark in (_POINT, _COMMA) or (mark == _COLON and seconds >= 0)):
        return (float(whole), end) if seconds >= 0 else (0.0, i)
    end += _ONE
    part = digits = 0
    while _is_digit(text[end]) and digits < 15:
        part, digits, end = part * 10 + (text[end] - _ZERO), digits + 1, end + _ONE
    return whole + part / _POWERS[max(digits, 3) if mark == _COLON else digits], end


@compiled
def scan(
    text: Bytes,
    at: int,
    delimiter: int,
    roles: Indices,
    marks: Bytes,
    values: Values,
    keys: Indices,
    starts: Indices,
    unusual: Mask,
) -> tuple[int, int, int]:
    """Read rows from `at` until the text or the room ends. Returns rows, position and the longest line.

    `text` ends with a line end. `marks` holds two decimal marks for each column. A stamp's seconds go
    to the last row of `values`. Comments, and lines without a digit in any wanted column, are passed over.
    """
    i, longest, row = np.uint64(at), np.uint64(0), 0
    while i < np.uint64(len(text)) and row < len(keys):
        start, first = i, text[i]
        comment = first == _HASH or first == _SEMICOLON != delimiter or (first == _SLASH == text[i + _ONE])
        for slot in range(len(values)):
            values[slot, row] = np.nan
        column = key = surplus = 0
        odd = seen = False
        while not comment:
            while text[i] == _SPACE or text[i] == _TAB != delimiter:
                i += _ONE
            stop = delimiter
            if text[i] == _QUOTE:
                stop, i = _QUOTE, i + _ONE
            role = roles[column] if column < len(roles) else SKIP
            if role >= 0:
                value, has_digits, i = _number(text, i, stop, marks[column, 0], marks[column, 1])
                values[role, row] = value
                seen |= has_digits
                odd |= has_digits and value != value
            elif role == STAMP:
                while text[i] != _COLON and not _ends_cell(text[i], stop):
                    key, i = key * _PRIME + text[i], i + _ONE
                values[len(values) - 1, row], i = _within_hour(text, i, stop)
            elif column >= len(roles):
                surplus += _is_digit(text[i])
            while not _ends_cell(text[i], stop):
                if role < SKIP:
                    key = key * _PRIME + text[i]
                elif role >= 0 and (_is_digit(text[i]) or text[i] > 127):
                    odd = seen = True
                i += _ONE
            inside = stop == _QUOTE  # on to the separator, past any doubled quotation marks
            while stop == _QUOTE and not _ends_cell(text[i], _NEWLINE if inside else delimiter):
                inside ^= text[i] == _QUOTE
                i += _ONE
            if text[i] in (_NEWLINE, _RETURN):
                break
            column, i = column + 1, i + _ONE
        while text[i] not in (_NEWLINE, _RETURN):
            i += _ONE
        longest, i = max(longest, i - start), i + _ONE
        if seen:
            if surplus > 1:  # two rows run together, or decimal commas between commas
                for slot in range(len(values)):
                    values[slot, row] = np.nan
            keys[row], starts[row], unusual[row] = key, start, odd and surplus <= 1
            row += 1
    return row, int(i), int(longest)
