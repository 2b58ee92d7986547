"""Text in whatever encoding it was saved."""

import codecs
import re
from collections.abc import Iterable, Iterator

from analysis.files import limits
from analysis.spreadsheets.code_pages import likeliest_code_page

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TELLING_BYTES = 20_000
_NOT_ASCII = re.compile(rb"[\x80-\xff][^\r\n]{0,200}")
# What a logger leaves where it never wrote, and the end-of-file mark of DOS.
_FILLER = b"\x00\xff\x1a"


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, with or without a mark. Every other encoding keeps digits and separators as ASCII."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[0:400:2], head[1:400:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return name
    return None


def find_encoding(chunks: Iterable[bytes]) -> tuple[str, bool]:
    """The encoding of the text in these chunks, and whether it had to be guessed."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    telling, sound, stray = bytearray(), 0, 0
    for number, chunk in enumerate(chunks):
        if not number and (wide := wide_encoding(chunk)):
            return wide, False
        if chunk.isascii():
            continue
        text = decoder.decode(chunk)
        undecodable = len(text) - len(text.encode(errors="ignore").decode())
        sound += len(text) - len(text.encode("ascii", "ignore")) - undecodable
        stray += undecodable
        for found in _NOT_ASCII.finditer(chunk):
            if len(telling) > _TELLING_BYTES:
                break
            # With the letters before it: an accent belongs in the middle of a Latin word.
            before = chunk[max(found.start() - 2, 0) : found.start()]
            telling += (before if before.isascii() else b"") + found[0] + b"\n"
    stray += len(decoder.decode(b"", final=True))
    if not stray or sound > 2 * stray:  # UTF-8, perhaps with a stray byte
        return "utf-8-sig", bool(stray)
    return likeliest_code_page(bytes(telling)), True


def decoded(data: bytes) -> tuple[str, bool]:
    """The text, and whether its encoding had to be guessed."""
    encoding, guessed = find_encoding([data])
    return data.decode(encoding, "replace"), guessed


def is_text(head: bytes) -> bool:
    sample = head[:4096].translate(None, _FILLER)
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x1f]", sample))
    return wide_encoding(head) is not None or (bool(sample) and controls <= 0.03 * len(sample))


def as_ascii_bytes(chunks: Iterator[bytes], wide: str | None) -> Iterator[bytes]:
    """The text with digits and separators in ASCII, and without its mark or filler."""
    if wide:
        chunks = (text.encode() for text in codecs.iterdecode(chunks, wide, "replace"))
    for number, chunk in enumerate(chunks):
        if not number:
            chunk = chunk.removeprefix(codecs.BOM_UTF8)
        yield chunk.translate(None, _FILLER) if b"\x00" in chunk or b"\xff" in chunk else chunk


def whole_lines(chunks: Iterator[bytes], wide: str | None) -> Iterator[bytes]:
    """Chunks that end where a line does, with digits and separators in ASCII."""
    rest = b""
    for chunk in as_ascii_bytes(chunks, wide):
        end = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r") + 1
        if end:
            yield b"".join((rest, memoryview(chunk)[:end]))
            rest = b""
        rest += chunk[end:]
        if end := rest.rfind(b"\r") + 1:
            yield rest[:end]
            rest = rest[end:]
        limits.check_line(len(rest))
    if rest:
        yield rest + b"\n"
