"""The point about which a registration's target turns."""

import gzip
import re
import zlib
from pathlib import Path

from geosss_workflow.settings.studies import PAPER

_PAPERS_ORIGINS = PAPER["settings"]["structures"]["target_origins"]
_FIRST_CA = re.compile(rb"26\.091\d*\s+52\.849\d*\s+39\.889")  # of 1AKE as deposited, in a PDB or an mmCIF file


def origin_of(name: str, listed: list[float] | str, file: Path | None) -> list[float] | str:
    """Return the origin that the config lists for a target, unless it is the paper's and does not fit this file.

    The paper's origin is a point in the frame in which 1AKE was deposited. A user's file that stands in for that entry
    may have been centred or moved, and then turns about its centroid like any other structure.
    """
    if file is None or listed != _PAPERS_ORIGINS.get(name):
        return listed
    try:
        content = gzip.decompress(file.read_bytes()) if file.suffix.lower() == ".gz" else file.read_bytes()
    except (OSError, EOFError, zlib.error):  # the job that reads the file will say what is wrong with it
        return listed
    return listed if _FIRST_CA.search(content) else "centroid"
