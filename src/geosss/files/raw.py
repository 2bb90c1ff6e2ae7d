"""From a file as people save it to clean bytes and text."""

import codecs
import gzip
import io
import re
import zlib
from typing import BinaryIO

MOST_BYTES = 500 * 2**20  # the largest entries of the PDB archive have about half of this
_FOREIGN = {
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"BZh9": "compressed with bzip2",
    b"\xfd7zXZ": "compressed with xz",
}


def read_limited(stream: BinaryIO, size: int = 0) -> bytes:
    """The content, unpacked if it is gzipped. `size` is the stream's, if that is known."""
    content = b"" if size > MOST_BYTES else stream.read(MOST_BYTES + 1)
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MOST_BYTES + 1)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"its gzip data is cut short or damaged ({error}): get the file again") from None
    if max(size, len(content)) > MOST_BYTES:
        raise ValueError(f"it holds more than the limit of {MOST_BYTES // 2**20} MiB: keep just the points you need")
    return content


def decode(content: bytes) -> list[str]:
    """The lines, whatever the encoding and line ending."""
    for magic, kind in _FOREIGN.items():
        if content.startswith(magic):
            raise ValueError(f"it is {kind}: unpack it, or save it as CSV")
    encoding = "utf-8-sig"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    # What copying from a web page, a chat or a terminal leaves behind.
    text = re.sub(r"\x1b\[[\d;]*m|^```\w*", "", text.rstrip("\x1a").replace("\xa0", " "), flags=re.MULTILINE)
    if not text.strip():
        raise ValueError("it is empty")
    if "\0" in text:
        raise ValueError("it is not text: give a PDB, mmCIF, CSV, TSV, plain text or NPY file")
    if text.lstrip()[:200].lower().startswith(("<!doctype", "<html", "<?xml", "<head", "<body", "<h1", '{"')):
        raise ValueError("it is a web page or an error page, not coordinates: download the file again")
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
