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

Job = TypeVar("Job")
Result = TypeVar("Result")
MOST_PROCESSES = 16
PR_SET_PDEATHSIG = 1

# A child must neither use nor close its parent's connection, and dropping the last reference would close it.
_inherited: list[Any] = []


def run_jobs(work: Callable[[Job], Result], jobs: Sequence[Job]) -> Iterator[Result]:
    """Results come as they are ready. Jobs start in their order, each with a transaction of its own to make.

    This process takes its share: its connection and caches are warm, and what it learns the next children inherit.
    """
    children = min(len(jobs), cores()) - 1
    if children < 1 or not _can_fork():
        yield from map(work, jobs)
        return
    waiting, finished = deque(jobs), SimpleQueue[Future[Result]]()
    pool = ProcessPoolExecutor(children, multiprocessing.get_context("fork"), _start_child)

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
        pool.shutdown(cancel_futures=True)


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
