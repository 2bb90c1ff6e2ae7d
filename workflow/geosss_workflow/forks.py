"""Jobs as forks of one process that has imported their libraries, which takes longer than most jobs' work.

multiprocessing's fork server would run Snakemake's main module again in every job, and nobody waits for it at the
end, so `time` would miss all the jobs.
"""

import atexit
import contextlib
import gc
import os
import runpy
import socket
import subprocess
import sys
import threading
from collections.abc import Mapping

_LONGEST_PATH = 4096
_LOADER_OF_OWN_CODE = "geosss_workflow.studies.own_code"


class ForkServer:
    """As Snakemake's process sees it. It starts with the first job, and imports the module `preload`."""

    def __init__(self, preload: str, environment: Mapping[str, str]) -> None:
        self._command = [sys.executable, "-P", "-m", __name__, preload]
        self._environment = environment
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def run(self, script: str) -> None:
        """As `python script` would. Raises CalledProcessError if that fails."""
        ours, theirs = socket.socketpair()
        with ours:
            with theirs, self._lock:
                if self._process is None or self._process.poll() is not None:
                    self._start()
                socket.send_fds(self._requests, [os.fsencode(script)], [theirs.fileno()])
            status = int(ours.recv(16) or 1)
        if status:
            raise subprocess.CalledProcessError(status, f"{sys.executable} {script}")

    def _start(self) -> None:
        self._requests, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            command = [*self._command, str(theirs.fileno())]
            self._process = subprocess.Popen(command, env=self._environment, pass_fds=[theirs.fileno()])
        atexit.register(self._process.wait)
        atexit.register(self._requests.close)  # first, which ends the server


def _serve(requests: socket.socket) -> str:
    """Returns only in a job's process, with its script."""
    watchers: list[int] = []
    with requests:
        while True:
            script, replies, _, _ = socket.recv_fds(requests, _LONGEST_PATH, 1)
            if not script:
                for watcher in watchers:
                    os.waitpid(watcher, 0)
                os._exit(0)
            if (watcher := os.fork()) == 0:
                break
            os.close(replies[0])
            watchers = [each for each in (*watchers, watcher) if os.waitpid(each, os.WNOHANG)[0] == 0]
    _fork_and_watch(replies[0])
    return os.fsdecode(script)


def _fork_and_watch(reply: int) -> None:
    """Only a parent can tell how a process ended. If Ctrl-C ends that, the reply closes when the job does."""
    os.set_inheritable(reply, False)
    if job := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(job, 0)[1])
        with contextlib.suppress(BrokenPipeError):
            os.write(reply, str(status).encode())
        os._exit(0)


def _main(preload: str, requests: str) -> None:
    gc.disable()
    try:
        with contextlib.suppress(Exception):  # a job that needs what failed will say so, in its log
            __import__(preload)
        gc.freeze()  # or each job's collections would copy all that it shares
        script = _serve(socket.socket(fileno=int(requests)))
    except KeyboardInterrupt:
        os._exit(1)
    gc.enable()
    sys.argv = [script]
    runpy.run_path(script, run_name="__main__")
    # Taking the interpreter apart costs as much as a short job. Only a user's code may count on it, to close a file.
    if _LOADER_OF_OWN_CODE not in sys.modules:
        sys.stdout.flush()
        os._exit(0)


if __name__ == "__main__":
    _main(*sys.argv[1:])
