"""Entries of the PDB archive, from a folder or over the network."""

import contextlib
import dataclasses
import email.utils
import http.client
import io
import math
import sys
import time
import urllib.error
import urllib.request
import zlib
from pathlib import Path

from geosss_structures.files.entries import canonical_code, extended_code, is_pdb_code
from geosss_structures.files.mmcif import format_mmcif
from geosss_structures.files.points import parse_cloud
from geosss_structures.files.raw import GZIP_MARK, MOST_BYTES, decode, naming, read_limited
from geosss_structures.files.structure import Structure

DEFAULT_URL = "https://files.rcsb.org/download"
_TIMEOUTS_A_DOWNLOAD = 20  # a server that trickles never trips the socket's time-out
_LONGEST_WAIT = 120  # seconds that a busy server may ask for


def read_entry(code: str, path: Path) -> str:
    """A file that someone put in place, as mmCIF."""
    with naming(path), path.open("rb") as stream:
        return _as_mmcif(code, read_limited(stream, path.stat().st_size), downloaded=False)


def download_entry(code: str, url: str, timeout: float, retries: int, by_hand: Path) -> str:
    """The entry as mmCIF, checked to be whole and to be that entry."""
    if not url.startswith(("http://", "https://")):
        raise ValueError(f"the archive's address must start with http:// or https://, but is {url!r}")
    addresses = [f"{url.rstrip('/')}/{name}" for name in _remote_names(code)]
    code = canonical_code(code)
    failures: dict[str, str] = {}
    wait = 0
    for attempt in range(retries + 1):
        if wait:
            print(f"The archive is busy, and asks for a wait of {wait} s.", file=sys.stderr)
        time.sleep(max(wait, min(0.25 * (2**attempt - 1), 10)))
        wait = 0
        for address in list(addresses):
            try:
                return _as_mmcif(code, _get(address, timeout), downloaded=True)
            except urllib.error.HTTPError as error:
                failures[address] = f"HTTP {error.code} {error.reason}"
                if wait := _seconds_until(error.headers.get("Retry-After", "")):
                    failures[address] += f", try again in {wait} s"
                    break  # the wait holds for the other names too
                if error.code in (403, 404, 410):  # asking again will not help
                    addresses.remove(address)
            except (ValueError, http.client.HTTPException) as error:
                failures[address] = str(error) or type(error).__name__
            except OSError as error:
                failures[address] = str(getattr(error, "reason", error))
                break  # the server is out of reach, for the other names too
        if not addresses or wait > _LONGEST_WAIT:
            break
    causes = "".join(f"\n  {address}: {cause}" for address, cause in failures.items())
    raise OSError(
        f"could not fetch the PDB entry {code}.{causes}\nCheck the code. If the archive cannot be reached from here, "
        f"download the entry elsewhere and save it as {by_hand / f'{code}.cif'} (or .pdb)"
    )


def _remote_names(code: str) -> list[str]:
    """The code as it was given comes first. Some archives know only short codes, and the coming one only extended ones.

    All are of formats whose end is marked, by gzip's checksum or an END record, so that a cut-off file shows.
    """
    short, extended = canonical_code(code), extended_code(code)
    by_extended = [f"{extended}.cif.gz"]
    by_short = [] if short == extended else [f"{short}.cif.gz", f"{short}.pdb"]
    return by_extended + by_short if code.lower() == extended else by_short + by_extended


def _seconds_until(retry_after: str) -> int:
    """The header holds seconds or a date."""
    if retry_after.strip().isdecimal():
        return int(retry_after)
    date = email.utils.parsedate_tz(retry_after)
    return max(math.ceil(email.utils.mktime_tz(date) - time.time()), 0) if date else 0


def _get(address: str, timeout: float) -> bytes:
    deadline, content = time.monotonic() + _TIMEOUTS_A_DOWNLOAD * timeout, io.BytesIO()
    with urllib.request.urlopen(address, timeout=timeout) as response:
        while content.tell() <= MOST_BYTES and (chunk := response.read1(2**20)):
            content.write(chunk)
            if time.monotonic() > deadline:
                raise TimeoutError("the download is too slow: raise the time-out")
    sent = content.getvalue()
    body = _without_encoding(sent, response.headers.get("Content-Encoding", "identity"))
    # A proxy's checksum is of what reached the proxy, so an encoding vouches only for a file that is itself packed.
    has_checksum = body.startswith(GZIP_MARK) or (body != sent and address.endswith(".gz"))
    if not has_checksum and decode(body.rstrip()).lines[-1].strip() != "END":
        raise ValueError("it is cut short, or no structure")
    return read_limited(io.BytesIO(body))


def _without_encoding(sent: bytes, encoding: str) -> bytes:
    """urllib asks for none. But a server may give the file's own gzip as its encoding, or a proxy pack it again."""
    match encoding.lower():
        case "identity" | "":
            return sent
        case "gzip" | "x-gzip":
            return read_limited(io.BytesIO(sent))
        case "deflate":
            inflater = zlib.decompressobj()
            with contextlib.suppress(zlib.error):
                body = inflater.decompress(sent, MOST_BYTES + 1)
            if not inflater.eof:
                raise ValueError("its deflate data is cut short, damaged or too large")
            return body
    raise ValueError(f"it came with the Content-Encoding {encoding!r}, which was not asked for")


def _as_mmcif(code: str, content: bytes, downloaded: bool) -> str:
    structure = parse_cloud(content)
    if not isinstance(structure, Structure):
        raise ValueError("it holds no atoms")
    # People's own files often have no name, or one that is no code.
    names_an_entry = downloaded or is_pdb_code(structure.code)
    if names_an_entry and canonical_code(structure.code) != canonical_code(code):
        found = f"the entry {structure.code}" if structure.code else "a structure with no code"
        raise ValueError(f"it is {found}, not {code}")
    if structure.format == "mmCIF":
        return "\n".join(structure.text.lines)
    return format_mmcif(dataclasses.replace(structure, code=canonical_code(code)))
