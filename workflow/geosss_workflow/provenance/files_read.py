"""The code and data that a job reads, each noted as it is at the moment when it is read."""

import contextlib
import inspect
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from geosss_workflow import WORKING_FOLDER
from geosss_workflow.provenance.contents import EDITED, LINK, MISSING, content_of
from geosss_workflow.provenance.records import PROJECT, project_file

_LAUNCHED = time.time() - time.process_time()  # at the latest
_INDEXES = ("geosss/__init__.py", "geosss/targets/catalogue.py")  # they only say where names are
_SYSTEM = (
    *(Path(prefix, folder) for prefix in (sys.prefix, sys.base_prefix, "/usr") for folder in ("lib", "lib64", "share")),
    *map(Path, ("/dev", "/etc", "/proc", "/sys")),
)


class FilesRead:
    def __init__(self) -> None:
        self.ours: dict[str, str] = {}  # by their names in a record
        self.others: dict[str, str] = {}
        self._ignored: set[Path] = set()
        self._own_modules: set[str] = set()
        self._moving_folders = {WORKING_FOLDER}  # files in these move with the working folder
        self._thread = threading.local()

    def listen(self, ignored: Iterable[str]) -> None:
        """From now on, and to the modules of ours that are already loaded."""
        self._ignored |= {WORKING_FOLDER / file for file in ignored}
        for module in list(sys.modules.values()):
            path = Path(vars(module).get("__file__") or "")
            if module.__name__ != "__main__" and (name := _project_name(path)):
                self.ours[name] = content_of(str(path)) if path.stat().st_ctime < _LAUNCHED else EDITED
        sys.addaudithook(self._hear)

    def watch(self, file: str) -> None:
        """A user's code may also act on a file that is not there. Python has no audit event for that look."""
        if not self._own_modules:
            for name in ("stat", "lstat", "access"):
                setattr(os, name, self._noting(getattr(os, name)))
        self.others[f"{file}{LINK}"] = content_of(f"{WORKING_FOLDER / file}{LINK}")
        path = (WORKING_FOLDER / file).resolve()
        self._own_modules.add(str(path))
        if not Path(file).is_absolute():
            self._moving_folders.add(Path(os.path.commonpath([WORKING_FOLDER, path])))

    def _noting(self, look: Callable[..., Any]) -> Callable[..., Any]:
        def noted(path: Any, *args: Any, **options: Any) -> Any:
            self._hear("os.stat", (path,))
            return look(path, *args, **options)

        return noted

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        self._thread.is_paused = True
        try:
            yield
        finally:
            self._thread.is_paused = False

    def _hear(self, event: str, details: tuple[Any, ...]) -> None:
        if event not in ("open", "exec", "import", "os.stat", "os.listdir", "os.scandir"):
            return
        if getattr(self._thread, "is_paused", False) or isinstance(details[0], int):
            return
        with self.paused(), contextlib.suppress(OSError, ValueError):  # the caller is about to meet the same error
            if event == "open" and details[2] & (os.O_WRONLY | os.O_CREAT):
                self._forget(_absolute(details[0]))
            elif event == "open":
                self._note(_absolute(details[0]))
            elif event == "exec" and not (name := getattr(details[0], "co_filename", "<")).startswith("<"):
                self._note(_absolute(name), is_run=True)
                if self._is_the_users(_absolute(name)):
                    self._own_modules.add(name)
            elif event == "import" and self._is_asked_by_the_user():  # a neighbour that is not there may come
                for folder in {Path(module).parent for module in self._own_modules}:
                    self._note(folder / f"{details[0].replace('.', '/')}.py")
            elif event == "os.stat" and self._is_asked_by_the_user():
                if _absolute(details[0]) not in WORKING_FOLDER.parents:  # as resolve() looks at each
                    self._note(_absolute(details[0]))
            elif event in ("os.listdir", "os.scandir") and self._is_asked_by_the_user():
                self._note(_absolute(details[0] or "."), suffix=os.sep)

    def _note(self, path: Path, is_run: bool = False, suffix: str = "") -> None:
        if name := _project_name(path):
            if is_run or path.suffix == ".npz":  # our other sources are opened only to name the compiled code
                self.ours.setdefault(name, content_of(str(project_file(name))))
        elif self._is_the_users(path) and (key := self._portable(path) + suffix) not in self.others:
            self.others[key] = content_of(f"{path}{suffix}")

    def _forget(self, path: Path) -> None:
        """What the job writes is no input, unless the job read it first."""
        self._ignored.add(path)
        if self.others.get(self._portable(path)) == MISSING:
            del self.others[self._portable(path)]

    def _is_asked_by_the_user(self) -> bool:
        """And not by the import system or the compiler, which look all over the place."""
        frame: Any = inspect.currentframe()
        while frame and frame.f_globals is globals():
            frame = frame.f_back
        while frame and frame.f_code.co_filename not in self._own_modules:
            if frame.f_globals.get("__name__", "").startswith(("importlib", "_frozen_importlib", "numba", "geosss")):
                return False
            frame = frame.f_back
        return frame is not None or threading.current_thread() is not threading.main_thread()

    def _is_the_users(self, path: Path) -> bool:
        """Libraries, their caches in hidden folders and the system's files are not."""
        is_compiled = path.suffix in (".pyc", ".nbi", ".nbc") or "__pycache__" in path.parts
        if path in self._ignored or is_compiled or {"site-packages", "dist-packages"} & set(path.parts):
            return False
        if any(map(path.is_relative_to, (*_SYSTEM, *PROJECT.values()))):
            return False
        known = {WORKING_FOLDER, *WORKING_FOLDER.parents}
        known.update(*(Path(file).parents for file in list(self._own_modules)))
        return not any(folder.name.startswith(".") for folder in path.parents if folder not in known)

    def _portable(self, path: Path) -> str:
        """A name under which a copy of the working folder finds its own copy of the file."""
        moves = any(map(path.is_relative_to, self._moving_folders))
        return os.path.relpath(path, WORKING_FOLDER) if moves else str(path)


def _absolute(name: Any) -> Path:
    """A link counts where it lies, not where it leads."""
    path = Path(os.fsdecode(name)).absolute()
    return path.parent.resolve() / path.name if ".." in path.parts[:-1] else Path(os.path.normpath(path))


def _project_name(path: Path) -> str | None:
    for package, folder in PROJECT.items():
        if path.is_relative_to(folder) and (name := f"{package}/{path.relative_to(folder)}") not in _INDEXES:
            return name
    return None


FILES_READ = FilesRead()
