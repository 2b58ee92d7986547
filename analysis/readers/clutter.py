"""Tells a file that surely holds no sensor data from one that might be a damaged recording."""

import re
from pathlib import PurePosixPath

from analysis.errors import InputError
from analysis.files.streams import ZIP, File
from analysis.readers.formats import format_by_suffix
from analysis.spreadsheets.encodings import decoded, is_text

_DOCUMENT = re.compile(
    rb"%PDF|\{\\rtf|\xd0\xcf\x11\xe0"  # the last is also Windows's Thumbs.db
    rb"|\x89PNG|\xff\xd8\xff|GIF8[79]a|BM.{4}\0{4}|II\*\0|MM\0\*|\0\0\x01\0.\0|icns"
    rb"|.{4}ftyp|ID3|RIFF.{4}(?:AVI |WEBP)"
    rb"|MZ.\0|\x7fELF|L\0\0\0\x01\x14\x02\0",
    re.DOTALL,
)
_OFFICE_SUFFIXES = {".docx", ".pptx", ".odt", ".odp"}
_NUMBER = re.compile(r"\d+")
_TOO_SMALL_BYTES = 64
_LONGEST_NOTE_BYTES = 1 << 20
_FEWEST_ROWS = 10


def might_hold_samples(file: File) -> bool:
    """For a file that no reader took. True when in doubt, since False lets the card be erased."""
    suffix, named = PurePosixPath(file.name).suffix.lower(), format_by_suffix(file.name)
    if named and not named.is_text:
        return True
    try:
        data = file.head(_LONGEST_NOTE_BYTES + 1)
    except InputError:
        return True
    if _DOCUMENT.match(data) or (data.startswith(ZIP) and suffix in _OFFICE_SUFFIXES):
        return False
    if file.cut_short or len(data) > _LONGEST_NOTE_BYTES:
        return True
    if len(data) < _TOO_SMALL_BYTES:
        return named is not None and not data.strip()
    return not is_text(data) or not _is_prose(decoded(data)[0])


def _is_prose(text: str) -> bool:
    """Settings, a manual or a list: text without damage, in which few lines are mostly numbers."""
    if len(re.findall(r"[\x00-\x08\x0e-\x19\ufffd\xff]", text)) > 0.01 * len(text):
        return False
    lines = [line for line in text.splitlines() if line.strip()]
    rows = sum(len(_NUMBER.findall(line)) >= 2 and _digit_share(line) > 0.3 for line in lines)
    return rows < min(_FEWEST_ROWS, len(lines) / 2) and _digit_share(text) <= 0.3


def _digit_share(text: str) -> float:
    return sum(map(len, _NUMBER.findall(text))) / max(sum(map(str.isalnum, text)), 1)
