"""Getting entries of the PDB archive as mmCIF text, from a local file or over the network."""

import dataclasses
import io
import time
from pathlib import Path

import requests
from requests.adapters import HTTPAdapter
from urllib3 import Retry

from geosss_structures.files.entries import canonical_code, extended_code, is_pdb_code
from geosss_structures.files.mmcif import format_mmcif
from geosss_structures.files.points import parse_cloud
from geosss_structures.files.raw import GZIP_MARK, MOST_BYTES, errors_naming, read_limited
from geosss_structures.files.structure import Structure

DEFAULT_URL = "https://files.rcsb.org/download"
_ABSENT = (403, 404, 410)  # a mirror on an object store answers 403 for a file that it lacks
_BUSY = (408, 429, 500, 502, 503, 504)
_LONGEST_WAIT = 40  # seconds before a retry, whatever the server asks for
_TIMEOUTS_PER_DOWNLOAD = 20  # a server that trickles never trips the socket's time-out


def read_entry(code: str, path: Path) -> str:
    """Return a local file of an entry as mmCIF, after checking that it names no other entry."""
    with errors_naming(path), path.open("rb") as stream:
        return _as_mmcif(code, read_limited(stream, path.stat().st_size), downloaded=False)


def download_entry(code: str, url: str, timeout: float, retries: int, local_folder: Path) -> str:
    """Download an entry and return it as mmCIF, after checking that it is whole and is that entry.

    A busy archive is asked again, up to `retries` times. Another file name is tried only if the archive lacks the one
    before, since the legacy PDB file holds less. If all fails, the error says to save the entry in `local_folder`.
    """
    if not url.startswith(("http://", "https://")):
        raise ValueError(f"the archive's address must start with http:// or https://, but is {url!r}")
    addresses = [f"{url.rstrip('/')}/{name}" for name in _remote_names(code)]
    code, causes = canonical_code(code), ""
    with _session(retries) as session:
        for address in addresses:
            try:
                with session.get(address, timeout=timeout, stream=True) as response:
                    if response.ok:
                        return _as_mmcif(code, _whole_content(response, timeout), downloaded=True)
            except (OSError, ValueError) as error:
                causes += f"\n  {address}: {error}"
                break
            causes += f"\n  {address}: HTTP {response.status_code} {response.reason}"
            if response.status_code not in _ABSENT:
                break
    raise OSError(
        f"could not fetch the PDB entry {code}.{causes}\nCheck the code, or try again later. If the archive cannot be "
        f"reached from here, download the entry elsewhere and save it as {local_folder / f'{code}.cif'} (or .pdb)"
    )


def _session(retries: int) -> requests.Session:
    """Return a session that retries at once, and then after 4, 8, 16, … seconds or when the server says."""
    retry = Retry(
        total=retries,
        connect=1,  # someone with no network should hear so at once
        status_forcelist=_BUSY,
        backoff_factor=2,
        backoff_max=_LONGEST_WAIT,
        retry_after_max=_LONGEST_WAIT,
        raise_on_status=False,
    )
    session = requests.Session()
    for scheme in ("http://", "https://"):
        session.mount(scheme, HTTPAdapter(max_retries=retry))
    return session


def _remote_names(code: str) -> list[str]:
    """Return the file names to ask for, starting with the spelling of the code that was given.

    Some archives know only short codes, and others only extended ones.
    """
    short, extended = canonical_code(code), extended_code(code)
    by_extended = [f"{extended}.cif.gz"]
    by_short = [] if short == extended else [f"{short}.cif.gz", f"{short}.pdb"]
    return by_extended + by_short if code.lower() == extended else by_short + by_extended


def _whole_content(response: requests.Response, timeout: float) -> bytes:
    """Return the downloaded file, unpacked. Refuse one that is cut short, too large or too slow to arrive."""
    deadline, body = time.monotonic() + _TIMEOUTS_PER_DOWNLOAD * timeout, bytearray()
    for chunk in response.iter_content(4096):
        body += chunk
        if len(body) > MOST_BYTES:
            break
        if time.monotonic() > deadline:
            raise TimeoutError("the download is too slow")
    content = read_limited(io.BytesIO(body))
    # Without gzip's checksum, only the last line shows a whole file: END in PDB, and # in the archive's mmCIF.
    if not body.startswith(GZIP_MARK) and not content.rstrip().endswith((b"\nEND", b"\n#")):
        raise ValueError("it is cut short, or is an error page")
    return content


def _as_mmcif(code: str, content: bytes, downloaded: bool) -> str:
    """Return a structure file as mmCIF text. A download must state the entry's code, while a local file need not."""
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
