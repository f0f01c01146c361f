"""Progress of long work. Operations take a `Progress` and call it with a stage and the share of it that is done."""

import sys
import time
from collections.abc import Callable
from typing import Any

Progress = Callable[[str, float], None]

QUIET_SECONDS = 1.5


def no_progress(stage: str, fraction: float) -> None:
    """For callers that show none."""


class ProgressBar:
    """On standard error, and only once the work has proved long. In a log it moves rarely."""

    def __init__(self) -> None:
        self._shown_from = time.monotonic() + QUIET_SECONDS
        self._bar: Any = None

    def __call__(self, stage: str, fraction: float) -> None:
        if time.monotonic() < self._shown_from:
            return
        if self._bar is None or self._bar.desc != stage:
            from tqdm import tqdm  # short commands need not load it

            self.close()
            tqdm.monitor_interval = 0  # its thread would not survive the fork into a process pool
            self._bar = tqdm(
                desc=stage,
                total=1000,
                initial=int(fraction * 1000),
                mininterval=0.2 if sys.stderr.isatty() else 5,
                leave=not sys.stderr.isatty(),
                bar_format="{desc} {percentage:3.0f} % {bar} {remaining} left",
            )
        self._bar.update(int(fraction * 1000) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
