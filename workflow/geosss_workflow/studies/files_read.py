"""The data and modules that a user's code reads while it runs, which its text alone cannot tell."""

import functools
import os
import sys
from pathlib import Path
from types import FrameType
from typing import Any

from geosss.sources import PACKAGE_PARENT
from geosss_workflow import WORKFLOW
from geosss_workflow.job import FILES_READ
from geosss_workflow.records import content_of

_NOT_THE_USERS = (
    PACKAGE_PARENT / "geosss",
    WORKFLOW / "geosss_workflow",
    *(Path(prefix, folder) for prefix in (sys.prefix, sys.base_prefix, "/usr") for folder in ("lib", "lib64", "share")),
    *map(Path, ("/dev", "/etc", "/proc", "/sys")),
)
_own_modules: set[str] = set()
_moving_folders: set[Path] = set()  # each holds the working one and a file named relative to it
_written: set[str] = set()


def note_files_read_by(file: Path) -> None:
    """From now on, since a function may load its data at its first call."""
    _own_modules.add(str(file.resolve()))
    if not file.is_absolute():
        _moving_folders.add(Path(os.path.commonpath([Path.cwd(), file.resolve()])))
    _start_listening()


@functools.cache
def _start_listening() -> None:
    sys.addaudithook(_listen)


def _listen(event: str, details: tuple[Any, ...]) -> None:
    if event == "open" and not isinstance(details[0], int):
        name, is_written = os.fsdecode(details[0]), details[2] & (os.O_WRONLY | os.O_CREAT)
    elif event == "exec":
        name, is_written = getattr(details[0], "co_filename", "<"), False
    else:
        return
    if name.startswith("<") or not _is_for_the_user(sys._getframe(1)) or not _is_the_users(Path(name)):
        return
    if event == "exec":
        _own_modules.add(name)
    key = _portable(Path(name))
    if is_written:  # a log or a cache, which would differ after every job
        _written.add(key)
        FILES_READ.pop(key, None)
    elif key not in _written and key not in FILES_READ:
        FILES_READ[key] = content_of(key)


def _is_for_the_user(frame: FrameType | None) -> bool:
    while frame and frame.f_code.co_filename not in _own_modules:
        if frame.f_code is content_of.__code__:  # our own look at the file
            return False
        frame = frame.f_back
    return frame is not None


def _is_the_users(name: Path) -> bool:
    """Libraries, their caches in hidden folders and the system's files are not."""
    path = Path(os.path.normpath(name.absolute()))  # a link counts where it lies, not where it leads
    if path.suffix in (".pyc", ".nbi", ".nbc") or {"__pycache__", "site-packages", "dist-packages"} & set(path.parts):
        return False
    if any(map(path.is_relative_to, _NOT_THE_USERS)) or (name.exists() and not name.is_file()):
        return False
    known = {Path.cwd(), *Path.cwd().parents, *(folder for file in _own_modules for folder in Path(file).parents)}
    return not any(folder.name.startswith(".") for folder in path.parents if folder not in known)


def _portable(path: Path) -> str:
    """A name under which a copy of the working folder finds its own copy of the file."""
    moves = path.is_absolute() and any(map(path.is_relative_to, (Path.cwd(), *_moving_folders)))
    return os.path.relpath(path) if moves else str(path)
