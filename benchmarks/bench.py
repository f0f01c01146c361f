"""A throw-away installation to measure in."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

FLOOR = """CREATE TABLE floor (
    record_id text PRIMARY KEY, msisdn text, started_at timestamptz, service text, direction text, other_party text,
    quantity bigint, visited text
); CREATE INDEX ON floor (msisdn, started_at)"""


@contextmanager
def installation() -> Iterator[Path]:
    """Yields a folder for files. Django is set up on the new home, whose database stays up. Once a process."""
    with tempfile.TemporaryDirectory(prefix="obracun-benchmark-") as folder:
        os.environ |= {"OBRACUN_HOME": f"{folder}/home", "DJANGO_SETTINGS_MODULE": "obracun.settings"}
        os.environ.pop("DATABASE_URL", None)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # as `./run` does
        command("init", "--examples")
        import django

        django.setup()
        from core.processes import dismiss_children
        from obracun import servers

        with servers.running(broker=False):
            yield Path(folder)
            dismiss_children()


def command(*words: object) -> None:
    done = subprocess.run([sys.executable, "-m", "obracun", *map(str, words)], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)


@contextmanager
def running(*words: object) -> Iterator[IO[str]]:
    """A command that runs until the block ends. Yields what it prints."""
    arguments = [sys.executable, "-m", "obracun", *map(str, words)]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        try:
            yield process.stdout
        finally:
            process.terminate()


def timed(work: Callable[[], object]) -> float:
    """Seconds. Each measurement starts with nothing of the one before left to write out."""
    from core import sql

    sql.execute("CHECKPOINT")
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def floor(path: Path) -> float:
    """A bare COPY of a usage file into a table with a primary key and an index on (number, start)."""
    from django.db import connection

    def copy() -> None:
        with path.open("rb") as file, cursor.copy("COPY floor FROM STDIN (FORMAT csv, HEADER)") as stream:
            while block := file.read(1 << 20):
                stream.write(block)

    with connection.cursor() as cursor:
        cursor.execute(FLOOR)
        seconds = timed(copy)
        cursor.execute("DROP TABLE floor")
    return seconds


def forget_usage() -> None:
    from core import sql

    sql.execute(
        """TRUNCATE usage_record, usage_recordkey, usage_folio, usage_dailytotal, usage_chargingid, usage_importedday,
           billing_invoice, billing_billrun, billing_billedfee, billing_documentcounter,
           billing_monthsum, billing_accountsum CASCADE"""
    )


def largest_process_mb() -> int:
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024


def show(what: str, seconds: float, base: float, base_name: str = "floor") -> None:
    print(f"{what:<46}{seconds:8.2f} s {seconds / base:7.2f} × {base_name}", flush=True)
