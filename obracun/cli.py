"""The command line: Django's management commands, each run with the servers that it needs.

A command class may say what those are with `needs_database`, `needs_init` and `needs_current_schema` (all True by
default) and `needs_broker` (default False, and True whenever `--queue` is given).
"""

import gc
import os
import signal
import sys
from contextlib import ExitStack
from dataclasses import dataclass
from types import FrameType

from core.errors import PartlyDone, Refused
from core.terminal import printable

# For commands that are not ours to annotate, and those whose purpose is an empty database.
WITHOUT_DATABASE = {"check", "collectstatic", "diffsettings", "findstatic", "makemessages", "spectacular", "startapp"}
WITHOUT_INIT = {"dbshell", "demo", "init", "makemigrations", "migrate", "restore", "showmigrations", "sqlmigrate"}
# The only commands that may download anything.
SETTING_UP = {"demo", "init"}
# Python's own is 700. A batch of accounts or requests makes far more, and would be searched for garbage over and over.
OBJECTS_BEFORE_COLLECTING = 100_000


@dataclass(frozen=True)
class Needs:
    database: bool = False
    init: bool = False
    current_schema: bool = False
    broker: bool = False


class Stopped(KeyboardInterrupt):
    """SIGTERM or SIGHUP, which unwind a command just as Ctrl-C does."""


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "obracun.settings")
    supervised = "OBRACUN_SUPERVISOR" in os.environ
    # An exception raised amid a library's imports may be swallowed or garbled. A supervised process has nothing to
    # clean up until Celery or gunicorn takes the signals over, so until then it simply dies.
    if not supervised:
        _unwind_on_signals()
    try:
        _run(sys.argv)
    except Refused as refusal:
        print(printable(str(refusal)), file=sys.stderr)
        sys.exit(3 if isinstance(refusal, PartlyDone) else 1)
    except KeyboardInterrupt as stop:
        if not supervised:
            print("Interrupted.", file=sys.stderr)
        sys.exit(128 + (stop.args[0] if isinstance(stop, Stopped) else signal.SIGINT))
    except BrokenPipeError:  # `export … | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(128 + signal.SIGPIPE)


def _unwind_on_signals() -> None:
    owner = os.getpid()

    def stop(number: int, frame: FrameType | None) -> None:
        if os.getpid() == owner:
            raise Stopped(number)
        signal.signal(number, signal.SIG_DFL)  # a forked child has nothing to clean up
        signal.raise_signal(number)

    signal.signal(signal.SIGTERM, stop)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        signal.signal(signal.SIGHUP, stop)


def _run(argv: list[str]) -> None:
    gc.disable()  # start-up makes little garbage, and looking for it among the imports takes a tenth of the time
    import django
    from django.core.management import execute_from_command_line
    from django.db import OperationalError, connections
    from django.utils import translation

    from core.processes import dismiss_children
    from obracun import readiness, servers
    from obracun.home import Home
    from obracun.servers import builds

    django.setup()
    translation.activate("en")
    needs = _needs(argv[1:])
    gc.freeze()
    gc.set_threshold(OBJECTS_BEFORE_COLLECTING)
    gc.enable()
    if needs.init and not os.environ.get("DATABASE_URL") and not servers.Postgres(Home.current()).exists():
        raise readiness.not_initialised()
    if needs.database and argv[1] in SETTING_UP:
        builds.fetch_missing()
    with ExitStack() as stack:
        stack.enter_context(servers.running(database=needs.database, broker=needs.broker))
        stack.callback(connections.close_all)
        stack.callback(dismiss_children)
        if needs.database:
            readiness.require_database()
        if needs.init:
            readiness.require_migrated(current=needs.current_schema)
        if needs.broker:
            readiness.require_broker()
        try:
            execute_from_command_line(["obracun", *argv[1:]])
        except OperationalError as error:
            raise readiness.database_failed(error) from None
        sys.stdout.flush()


def _needs(words: list[str]) -> Needs:
    from django.core.management import get_commands, load_command_class

    name = words[0] if words else "help"
    if name not in get_commands() or {"-h", "--help"} & set(words):
        return Needs()
    command = load_command_class(get_commands()[name], name)
    database = getattr(command, "needs_database", name not in WITHOUT_DATABASE or "--database" in words)
    return Needs(
        database=database,
        init=database and getattr(command, "needs_init", name not in WITHOUT_INIT),
        current_schema=getattr(command, "needs_current_schema", True),
        broker="--queue" in words or getattr(command, "needs_broker", name == "demo"),
    )
