"""How processes share a server: the first one in starts it and the last one out stops it.

Three file locks carry all the state, so the kernel cleans up after a killed process and a copied home starts clean:

    gate    held alone while starting or stopping
    users   held together by every process that needs the server
    alive   inherited by the server's own processes, and so free only when the last of them is gone
"""

import fcntl
import os
import signal
import socket
import subprocess
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from core.errors import Refused
from obracun.home import Home

POLL_SECONDS = 0.004
PATIENCE_SECONDS = 900  # recovery after a crash, or the checkpoint after a large import, can take minutes
LOG_LIMIT_BYTES = 10_000_000

_open_locks: set[int] = set()


def _drop_inherited_locks() -> None:
    """A forked child works under its parent's hold; as an orphan it must not keep the server up for ever."""
    while _open_locks:
        os.close(_open_locks.pop())


os.register_at_fork(after_in_child=_drop_inherited_locks)


@contextmanager
def lock_file(path: Path) -> Iterator[int]:
    owner = os.getpid()
    descriptor = os.open(path, os.O_RDONLY | os.O_CREAT | os.O_NOFOLLOW, 0o644)
    _open_locks.add(descriptor)
    try:
        yield descriptor
    finally:
        if os.getpid() == owner:
            _open_locks.discard(descriptor)
            os.close(descriptor)


def try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C and its kin: we are on the way out already, and a second one would leave things running."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = {each: signal.signal(each, signal.SIG_IGN) for each in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}
    try:
        yield
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)


class SharedServer(ABC):
    name: str
    socket_name: str  # relative to the server's folder
    pid_name: str
    stop_signal: signal.Signals

    def __init__(self, home: Home) -> None:
        self.home = home
        self.folder = home.path / self.name.lower()
        self.socket = home.short_path / self.name.lower() / self.socket_name
        self.log = self.folder / "log"
        self._process: subprocess.Popen[bytes] | None = None

    @abstractmethod
    def launch(self, **options: Any) -> subprocess.Popen[bytes]:
        """Start the server's process with these further options for Popen. No earlier one is left."""

    def is_ready(self) -> bool:
        return self.is_listening()

    def is_listening(self) -> bool:
        with socket.socket(socket.AF_UNIX) as probe:
            probe.settimeout(5)
            return probe.connect_ex(str(self.socket)) == 0

    def pid(self) -> int | None:
        """The server's process id. The pid file alone is no proof: it may be stale, or copied from another home."""
        with suppress(OSError, ValueError, IndexError):
            if self._is_running():
                return int((self.folder / self.pid_name).read_text().split()[0])
        return None

    @contextmanager
    def held(self) -> Iterator[None]:
        self._prepare()
        owner = os.getpid()
        with lock_file(self.folder / "users") as users:
            try:
                with self._gate():
                    fcntl.flock(users, fcntl.LOCK_SH)
                    self._start()
                yield
            finally:
                if os.getpid() == owner:
                    with uninterrupted(), suppress(FileNotFoundError), self._gate():
                        fcntl.flock(users, fcntl.LOCK_UN)
                        if try_lock(users):
                            fcntl.flock(users, fcntl.LOCK_UN)
                            self._stop()

    def revive(self) -> None:
        """Start the server again if it has died under a process that holds it."""
        self._prepare()
        with self._gate():
            self._start()

    def _prepare(self) -> None:
        self.home.create()
        try:
            self.folder.mkdir(mode=0o700, exist_ok=True)
            self.folder.chmod(0o700)  # this is what keeps other users away from the socket
        except OSError as error:
            raise Refused("bad-home", f"The home {self.home.path} cannot be used: {error.strerror}.") from None
        self.home.link()

    @contextmanager
    def _gate(self) -> Iterator[None]:
        with lock_file(self.folder / "gate") as gate:
            fcntl.flock(gate, fcntl.LOCK_EX)
            yield

    def _is_running(self) -> bool:
        with lock_file(self.folder / "alive") as alive:
            return not try_lock(alive) or self.is_listening()

    def _start(self) -> None:
        launched = False
        for _ in self._waiting("start"):
            if self.is_ready():
                return
            if self._is_running():
                continue
            if launched:
                raise self.failure("did not start")
            with lock_file(self.folder / "alive") as alive, self._open_log() as log:
                fcntl.flock(alive, fcntl.LOCK_EX)
                # A session of its own, so that Ctrl-C reaches only the command: others may still need the server.
                self._process = self.launch(
                    stdin=subprocess.DEVNULL, stdout=log, stderr=log, pass_fds=[alive], start_new_session=True
                )
            launched = True

    def _stop(self) -> None:
        self.home.link()
        signalled = False
        for _ in self._waiting("stop"):
            if not self._is_running():
                break
            if not signalled and self.is_listening() and (pid := self.pid()):
                with suppress(ProcessLookupError):
                    os.kill(pid, self.stop_signal)
                signalled = True
        if self._process:
            self._process.wait()

    def _waiting(self, verb: str) -> Iterator[None]:
        deadline = time.perf_counter() + PATIENCE_SECONDS
        while time.perf_counter() < deadline:
            yield
            time.sleep(POLL_SECONDS)
        raise self.failure(f"did not {verb} in time")

    def _open_log(self) -> IO[bytes]:
        if self.log.exists() and self.log.stat().st_size > LOG_LIMIT_BYTES:
            self.log.replace(self.log.with_suffix(".old"))
        return self.log.open("ab")

    def failure(self, what: str) -> Refused:
        lines = self.log.read_text(errors="replace").strip().splitlines()[-8:] or ["it gave no reason"]
        grave = [line for line in lines if any(word in line for word in ("FATAL", "PANIC", "error:"))]
        reason = (grave or lines)[-1].strip()
        return Refused("server-failed", f"The embedded {self.name} {what}: {reason} (see {self.log}).")
