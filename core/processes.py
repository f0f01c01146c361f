"""Spreads independent jobs over this machine's cores."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

from django.db import connection
from django.utils import translation

Job = TypeVar("Job")
Result = TypeVar("Result")
MOST_PROCESSES = 16
LINGER_SECONDS = 1
PR_SET_PDEATHSIG = 1

# A child must neither use nor close its parent's connection, and dropping the last reference would close it.
_inherited: list[Any] = []


class _IdlePool:
    """Children that wait a moment for more work. Forking, and warming a connection, is a tenth of a small import."""

    def __init__(self) -> None:
        self._forget()
        os.register_at_fork(after_in_child=self._forget)

    def _forget(self) -> None:
        self._lock = threading.Lock()
        self._waiting: tuple[ProcessPoolExecutor, object, threading.Timer] | None = None

    def keep(self, pool: ProcessPoolExecutor, purpose: object) -> None:
        timer = threading.Timer(LINGER_SECONDS, self.take)
        timer.daemon = True
        with self._lock:
            self._waiting = pool, purpose, timer
            timer.start()

    def take(self, purpose: object = None) -> ProcessPoolExecutor | None:
        """The pool that was kept for this purpose. Any other is shut down."""
        with self._lock:
            if self._waiting is None:
                return None
            (pool, kept_for, timer), self._waiting = self._waiting, None
            timer.cancel()
            if kept_for != purpose:
                pool.shutdown()
        if timer is not threading.current_thread():
            timer.join()
        return pool if kept_for == purpose else None


_idle = _IdlePool()


def run_jobs(work: Callable[[Job], Result], jobs: Sequence[Job], *, linger: bool = False) -> Iterator[Result]:
    """Results come as they are ready. Jobs start in their order, each with a transaction of its own to make.

    This process takes its share. With `linger`, a call that follows at once uses the same children, so `work` must
    depend on nothing but its job, the database and the language.
    """
    children = min(len(jobs), cores()) - 1
    purpose = (children, repr(connection.settings_dict), translation.get_language())
    pool = _idle.take(purpose if linger and not connection.in_atomic_block else None)
    if pool is None and (children < 1 or not _can_fork()):
        yield from map(work, jobs)
        return
    pool = pool or ProcessPoolExecutor(children, multiprocessing.get_context("fork"), _start_child)
    try:
        yield from _share(work, jobs, pool, children)
    except BaseException:
        pool.shutdown(cancel_futures=True)
        raise
    if linger:
        _idle.keep(pool, purpose)
    else:
        pool.shutdown()


def dismiss_children() -> None:
    """End those that linger, without waiting for their time to run out."""
    _idle.take()


def _share(
    work: Callable[[Job], Result], jobs: Sequence[Job], pool: ProcessPoolExecutor, children: int
) -> Iterator[Result]:
    waiting, finished = deque(jobs), SimpleQueue[Future[Result]]()

    def take() -> list[Job]:
        with suppress(IndexError):
            return [waiting.popleft()]
        return []

    def hand_out() -> None:
        for job in take():
            try:
                future = pool.submit(work, job)
            except RuntimeError as error:  # a child has been killed
                (future := Future()).set_exception(error)
            future.add_done_callback(collect)

    def collect(future: Future[Result]) -> None:
        """Runs in the pool's own thread."""
        finished.put(future)
        if not future.cancelled() and not future.exception():
            hand_out()

    try:
        own = take()
        for _child in range(children):
            hand_out()
        for _job in jobs:
            if finished.empty() and (own := own or take()):
                yield work(own.pop())
            else:
                yield finished.get().result()
    finally:
        waiting.clear()


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(usable, MOST_PROCESSES)


def _can_fork() -> bool:
    """A child would not see an open transaction, and a worker or a threaded server has its own processes."""
    is_worker = multiprocessing.current_process().daemon
    return not (connection.in_atomic_block or is_worker or threading.active_count() > 1)


def _start_child() -> None:
    _inherited.append(connection.connection)
    connection.connection = None
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
