"""From a file as people save it to clean bytes and text, and back."""

import contextlib
import gzip
import io
import json
import math
import os
import re
import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

MOST_BYTES = 500 * 2**20  # the largest entries of the PDB archive have about half of this
GZIP_MARK = b"\x1f\x8b"
# The byte A0 is one too, as Windows saves it, but not among the letters of some other encoding.
_OTHER_BYTE = "[\udc80-\udc9f\udca1-\udcff]"
_NO_BREAK_SPACE = re.compile(f"\xa0|(?<!{_OTHER_BYTE})\udca0(?!{_OTHER_BYTE})")
_NOT_TEXT = "it is not text, or is cut short: give a PDB, mmCIF, CSV, TSV, plain text or NPY file"


class Text(NamedTuple):
    """A file's lines, and how it was saved."""

    lines: list[str]
    suffix: str
    encoding: str
    newline: str
    as_saved: list[str]  # the same lines, with their no-break spaces

    def encode(self, edited: str) -> bytes:
        return edited.replace("\n", self.newline).encode(self.encoding, "surrogateescape")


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
    """The lines of UTF-8, UTF-16 or UTF-32. Bytes of other encodings stay as they are, since numbers are ASCII."""
    encoding = json.detect_encoding(content)
    try:
        text = content.decode(encoding, "surrogateescape")
    except UnicodeDecodeError:
        raise ValueError(_NOT_TEXT) from None
    # What joining files, or copying from a web page, a chat or a terminal, leaves behind.
    text = re.sub(r"\x1b\[[\d;]*m|^```\w*|^\ufeff", "", text.rstrip("\x1a"), flags=re.MULTILINE)
    if not text.strip():
        raise ValueError("it is empty")
    if "\0" in text:
        raise ValueError(_NOT_TEXT)
    if text.lstrip()[:200].lower().startswith(("<!doctype", "<html", "<?xml", "<head", "<body", "<h1", '{"')):
        raise ValueError("it is a web page or an error page, not coordinates: download the file again")
    newline = "\r\n" if "\r\n" in text else "\n"
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    as_saved = text.split("\n")
    lines = plain_spaces(text).split("\n") if _NO_BREAK_SPACE.search(text) else as_saved
    return Text(lines, suffix, encoding, newline, as_saved)


def plain_spaces(text: str) -> str:
    return _NO_BREAK_SPACE.sub(" ", text)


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


@contextlib.contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
