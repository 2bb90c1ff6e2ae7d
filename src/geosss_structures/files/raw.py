"""From a file as people save it to clean bytes and text, and back."""

import codecs
import gzip
import io
import math
import re
import zlib
from collections.abc import Iterable
from typing import BinaryIO, NamedTuple

MOST_BYTES = 500 * 2**20  # the largest entries of the PDB archive have about half of this
GZIP_MARK = b"\x1f\x8b"


class Text(NamedTuple):
    """A file's lines, and how it was saved."""

    lines: list[str]
    suffix: str
    encoding: str
    newline: str
    as_saved: list[str] | None  # the lines with their no-break spaces, if they had any

    def encode(self, edited: str) -> bytes:
        return edited.replace("\n", self.newline).encode(self.encoding, errors="replace")


class Edit(NamedTuple):
    start: int
    end: int
    text: str


def read_limited(stream: BinaryIO, size: int = 0) -> bytes:
    """The content, unpacked if it is gzipped. `size` is the stream's, if that is known."""
    content = b"" if size > MOST_BYTES else stream.read(MOST_BYTES + 1)
    if content.startswith(GZIP_MARK):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MOST_BYTES + 1)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"its gzip data is cut short or damaged ({error}): get the file again") from None
    if max(size, len(content)) > MOST_BYTES:
        raise ValueError(f"it holds more than the limit of {MOST_BYTES // 2**20} MiB: keep just the points you need")
    return content


def decode(content: bytes, suffix: str = "") -> Text:
    """The lines, whatever the encoding and line ending."""
    encoding = "utf-8-sig" if content.startswith(codecs.BOM_UTF8) else "utf-8"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # Latin-1 has a letter for every byte, so names in an unknown encoding are written back as they were.
        encoding = "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"
        text = content.removeprefix(codecs.BOM_UTF8).decode(encoding)
    # What copying from a web page, a chat or a terminal leaves behind.
    text = re.sub(r"\x1b\[[\d;]*m|^```\w*", "", text.rstrip("\x1a"), flags=re.MULTILINE)
    if not text.strip():
        raise ValueError("it is empty")
    if "\0" in text:
        raise ValueError("it is not text: give a PDB, mmCIF, CSV, TSV, plain text or NPY file")
    if text.lstrip()[:200].lower().startswith(("<!doctype", "<html", "<?xml", "<head", "<body", "<h1", '{"')):
        raise ValueError("it is a web page or an error page, not coordinates: download the file again")
    newline = "\r\n" if "\r\n" in text else "\n"
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    as_saved = text.split("\n") if "\xa0" in text else None
    return Text(text.replace("\xa0", " ").split("\n"), suffix, encoding, newline, as_saved)


def to_number(text: str, default: float = math.nan) -> float:
    """The finite number that the text states, or else the default."""
    try:
        value = float(text)
    except ValueError:
        return default
    return value if math.isfinite(value) else default


def splice(text: str, edits: Iterable[Edit]) -> str:
    pieces, done = [], 0
    for edit in sorted(edits):
        pieces += [text[done : edit.start], edit.text]
        done = edit.end
    return "".join([*pieces, text[done:]])
