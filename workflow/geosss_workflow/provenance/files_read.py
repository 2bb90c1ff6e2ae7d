"""The code and data that a job opens, each noted as it is at that moment. Python's audit events report them."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from geosss_workflow import WORKFLOW, WORKING_FOLDER, located
from geosss_workflow.provenance.contents import EDITED, LINK, MISSING, content_of
from geosss_workflow.provenance.records import PROJECT, project_file

_LAUNCHED = time.time() - time.process_time()  # at the latest
_INDEXES = ("geosss/__init__.py", "geosss/targets/catalogue.py")  # they only say where names are
_SYSTEM = (
    *(Path(prefix, folder) for prefix in (sys.prefix, sys.base_prefix, "/usr") for folder in ("lib", "lib64", "share")),
    *map(Path, ("/dev", "/etc", "/proc", "/sys")),
)
_EXAMPLE_FOLDERS = (WORKFLOW.parent / "examples", WORKFLOW.parent / "data")


class FilesRead:
    """The digests of the files that this process has opened, by the names that a record gives them."""

    def __init__(self) -> None:
        self.ours: dict[str, str] = {}
        self.others: dict[str, str] = {}
        self._ignored: set[Path] = set()
        self._trusted_folders = {WORKING_FOLDER, *WORKING_FOLDER.parents}  # these may be hidden and yet the user's
        self._moving_folders = {WORKING_FOLDER}  # files in these move with the working folder
        self._runs_an_example = False
        self._thread = threading.local()

    def listen(self, ignored: Iterable[Path]) -> None:
        """Note our modules that are loaded already, and from now on each file that is opened and not `ignored`."""
        self._ignored |= {WORKING_FOLDER / file for file in ignored}
        for module in list(sys.modules.values()):
            path = Path(vars(module).get("__file__") or "")
            if module.__name__ != "__main__" and (name := _project_name(path)):
                self.ours[name] = content_of(str(path)) if path.stat().st_ctime < _LAUNCHED else EDITED
        sys.addaudithook(self._hear)

    def expect(self, file: str) -> None:
        """Prepare for the Python file that a config names: note where that name leads, and what moves with it."""
        path = (WORKING_FOLDER / located(file)).resolve()
        self._trusted_folders.update(path.parents)
        if located(file) != file:
            self._runs_an_example = True
            return
        self.others[f"{file}{LINK}"] = content_of(f"{WORKING_FOLDER / file}{LINK}")
        if not Path(file).is_absolute():
            self._moving_folders.add(Path(os.path.commonpath([WORKING_FOLDER, path])))

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Note nothing that this thread opens in the block."""
        self._thread.is_paused = True
        try:
            yield
        finally:
            self._thread.is_paused = False

    def _hear(self, event: str, details: tuple[Any, ...]) -> None:
        if event not in ("open", "exec") or getattr(self._thread, "is_paused", False) or isinstance(details[0], int):
            return
        with self.paused(), contextlib.suppress(OSError, ValueError):  # the caller is about to meet the same error
            if event == "open" and details[2] & (os.O_WRONLY | os.O_CREAT):
                self._forget(_absolute(details[0]))
            elif event == "open":
                self._note(_absolute(details[0]))
            elif not (name := getattr(details[0], "co_filename", "<")).startswith("<"):
                self._note(_absolute(name), is_run=True)

    def _note(self, path: Path, is_run: bool = False) -> None:
        if name := _project_name(path):
            if is_run or path.suffix == ".npz":  # our other sources are opened only to name the compiled code
                self.ours.setdefault(name, content_of(str(project_file(name))))
        elif self._is_the_users(path) and (key := self._portable_name(path)) not in self.others:
            self.others[key] = content_of(str(path))

    def _forget(self, path: Path) -> None:
        """Take a file that the job writes for no input, unless the job read it first."""
        self._ignored.add(path)
        if self.others.get(self._portable_name(path)) == MISSING:
            del self.others[self._portable_name(path)]

    def _is_the_users(self, path: Path) -> bool:
        """Return False for libraries, for their caches in hidden folders, and for the system's files."""
        is_compiled = path.suffix in (".pyc", ".nbi", ".nbc") or "__pycache__" in path.parts
        if path in self._ignored or is_compiled or {"site-packages", "dist-packages"} & set(path.parts):
            return False
        if any(map(path.is_relative_to, (*_SYSTEM, *PROJECT.values()))):
            return False
        return not any(folder.name.startswith(".") for folder in path.parents if folder not in self._trusted_folders)

    def _portable_name(self, path: Path) -> str:
        """Return a name under which a copy of the working folder, or another install, finds its own copy."""
        if self._runs_an_example and any(map(path.is_relative_to, _EXAMPLE_FOLDERS)):
            return shipped_name(path)
        moves = any(map(path.is_relative_to, self._moving_folders))
        return os.path.relpath(path, WORKING_FOLDER) if moves else str(path)


def shipped_name(path: Path) -> str:
    """Name a file that comes with the project as a config does, as in "geosss:examples/ring.py"."""
    return f"geosss:{path.relative_to(WORKFLOW.parent).as_posix()}"


def _absolute(name: Any) -> Path:
    """Return the absolute path of a file. A link counts where it lies, and not where it leads."""
    path = Path(os.fsdecode(name)).absolute()
    return path.parent.resolve() / path.name if ".." in path.parts[:-1] else Path(os.path.normpath(path))


def _project_name(path: Path) -> str | None:
    for package, folder in PROJECT.items():
        if path.is_relative_to(folder) and (name := f"{package}/{path.relative_to(folder)}") not in _INDEXES:
            return name
    return None


FILES_READ = FilesRead()
