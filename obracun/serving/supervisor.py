"""Runs the web server, the workers and the scheduler as commands of their own, and keeps them running."""

import ctypes
import http.client
import logging
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self

from core.errors import Refused
from obracun import servers
from obracun.home import IS_CHECKOUT, ROOT
from obracun.servers.shared import uninterrupted

START_SECONDS = 120
GRACE_SECONDS = 8  # a task that needs longer is cut off; its work is still pending in the database
RESTART_SECONDS = 5
PR_SET_PDEATHSIG = 1

logger = logging.getLogger(__name__)


@dataclass
class Child:
    words: Sequence[str]
    descriptors: Sequence[int] = ()
    process: subprocess.Popen[bytes] = field(init=False)
    started: float = field(init=False)

    def start(self) -> None:
        program = [str(ROOT / "manage.py")] if IS_CHECKOUT else ["-P", "-m", "obracun"]
        self.started = time.monotonic()
        self.process = subprocess.Popen(
            [sys.executable, *program, *self.words],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,  # only Celery's farewells go there; logs go to standard error
            pass_fds=self.descriptors,
            env=os.environ | {"OBRACUN_SUPERVISOR": str(os.getpid())},
            start_new_session=True,  # Ctrl-C reaches the supervisor alone, which stops the rest in order
        )

    def kill_group(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


class Supervisor:
    """However its `with` block ends, everything that it started is stopped."""

    def __init__(self) -> None:
        self.children: list[Child] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with uninterrupted():
            for child in self.children:
                child.process.terminate()
            deadline = time.monotonic() + GRACE_SECONDS
            for child in self.children:
                with suppress(subprocess.TimeoutExpired):
                    child.process.wait(max(0, deadline - time.monotonic()))
                child.kill_group()

    def start_workers(self) -> None:
        """Notices have a worker of their own, so that no bill run or import can delay one."""
        self._start(Child(["worker", "--queues", "default,rating,billing", "--processes", str(_busy_processes())]))
        self._start(Child(["worker", "--queues", "notices", "--processes", "1"]))

    def start_scheduler(self) -> None:
        self._start(Child(["scheduler"]))

    def start_web(self, listener: socket.socket) -> None:
        """Returns when the site answers."""
        self._start(Child(["web", "--socket", str(listener.fileno())], [listener.fileno()]))
        deadline = time.monotonic() + START_SECONDS
        while not _answers(listener):
            self.check()
            if time.monotonic() > deadline:
                raise Refused("not-started", "The web server did not start in time.")

    def check(self) -> None:
        """For a caller that waits on the workers: fails if something has stopped."""
        for child in self.children:
            if child.process.poll() is not None:
                raise Refused("not-started", f"The `{child.words[0]}` process stopped; its reason is above.")

    def watch(self) -> None:
        """Start again whatever dies, until Ctrl-C or SIGTERM."""
        with suppress(KeyboardInterrupt):
            while True:
                time.sleep(1)
                try:
                    servers.revive()
                except Refused as refusal:
                    logger.error("%s", refusal)
                    time.sleep(RESTART_SECONDS)
                for child in self.children:
                    if child.process.poll() is not None and time.monotonic() > child.started + RESTART_SECONDS:
                        logger.error("`%s` ended with %s; starting it again.", child.words[0], child.process.returncode)
                        child.kill_group()
                        child.start()

    def _start(self, child: Child) -> None:
        child.start()
        self.children.append(child)


def follow_supervisor() -> None:
    """In a child: stop when the supervisor is gone, even if it was killed outright. Only Linux can tell us."""
    supervisor = os.environ.pop("OBRACUN_SUPERVISOR", None)
    if supervisor and sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGTERM)
        if os.getppid() != int(supervisor):
            raise SystemExit(1)


def _busy_processes() -> int:
    return max(2, min(os.cpu_count() or 1, 8))


def _answers(listener: socket.socket) -> bool:
    host, port = listener.getsockname()[:2]
    connection = http.client.HTTPConnection({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port, timeout=2)
    try:
        connection.request("GET", "/healthz")
        connection.getresponse().read()
    except (OSError, http.client.HTTPException):
        time.sleep(0.1)
        return False
    finally:
        connection.close()
    return True
