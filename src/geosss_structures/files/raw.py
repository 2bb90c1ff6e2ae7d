"""Reading users' files as bytes and as lines of text, and editing that text in place."""

import contextlib
import gzip
import io
import math
import os
import re
import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

import charset_normalizer

MOST_BYTES = 500 * 2**20  # the largest entries of the PDB archive have about half of this
GZIP_MARK = b"\x1f\x8b"
# One of the last four stands in for any other code page, since a wrong guess among them keeps each number and byte.
# Among all that the library knows, a guess can swallow a digit, and takes far longer.
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "cp866", "cp932", "gb2312"]
# A terminal's colours, Markdown's fences, the byte-order marks of joined files, and DOS's end-of-file mark.
_DEBRIS = re.compile(r"\x1b\[[\d;]*m|^```\w*|^\ufeff|\x1a+\Z", re.MULTILINE)


class TextFile(NamedTuple):
    """The lines of a text file, with what is needed to save an edited copy in the same way."""

    lines: list[str]
    suffix: str
    encoding: str
    newline: str
    as_saved: list[str]  # the same lines, with their no-break spaces

    def encode(self, edited: str) -> bytes:
        """Return the edited text in this file's encoding and with its line ends."""
        return edited.replace("\n", self.newline).encode(self.encoding)


class Edit(NamedTuple):
    """A replacement for the characters of a text from `start` up to `end`."""

    start: int
    end: int
    text: str


def read_limited(stream: BinaryIO, size: int = 0) -> bytes:
    """Return a stream's content, unpacked if it is gzipped. A known `size` lets too large a file be refused unread."""
    content = b"" if size > MOST_BYTES else stream.read(MOST_BYTES + 1)
    if content.startswith(GZIP_MARK):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MOST_BYTES + 1)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"its gzip data is cut short or damaged ({error}): get the file again") from None
    if max(size, len(content)) > MOST_BYTES:
        raise ValueError(f"it holds more than the limit of {MOST_BYTES // 2**20} MiB: keep just the points you need")
    return content


def decode(content: bytes) -> tuple[str, str]:
    """Return the text of a user's file, and the encoding that writes it back."""
    # Rows of numbers look less like language than the default threshold allows.
    match = charset_normalizer.from_bytes(content, cp_isolation=_ENCODINGS, threshold=0.5).best()
    if match is None or "\0" in str(match):
        raise ValueError("it is not text, or is cut short: give a PDB, mmCIF, CSV, TSV or text file in UTF-8, or NPY")
    return str(match), "utf_8_sig" if match.encoding == "utf_8" and match.bom else match.encoding


def parse_text(content: bytes, suffix: str = "") -> TextFile:
    """Split a file into lines, without what copying and pasting leaves behind. Refuse an empty file or a web page."""
    text, encoding = decode(content)
    text = _DEBRIS.sub("", text)
    if not text.strip():
        raise ValueError("it is empty")
    if text.lstrip()[:200].lower().startswith(("<!doctype", "<html", "<?xml", "<head", "<body", "<h1", '{"')):
        raise ValueError("it is a web page or an error page, not coordinates: download the file again")
    newline = "\r\n" if "\r\n" in text else "\n"
    as_saved = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return TextFile([line.replace("\xa0", " ") for line in as_saved], suffix, encoding, newline, as_saved)


def to_number(text: str, default: float = math.nan) -> float:
    """Return the finite number that the text states, or else the default."""
    try:
        value = float(text)
    except ValueError:
        return default
    return value if math.isfinite(value) else default


def splice(text: str, edits: Iterable[Edit]) -> str:
    """Return the text with these edits, which must not overlap."""
    pieces, done = [], 0
    for edit in sorted(edits):
        pieces += [text[done : edit.start], edit.text]
        done = edit.end
    return "".join([*pieces, text[done:]])


@contextlib.contextmanager
def errors_naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before the message of any ValueError that the block raises."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
