"""Whether the database and the broker can be used, said in one sentence when they cannot."""

import os
from pathlib import Path

from django.conf import settings
from django.db import OperationalError, connection

from core.errors import PartlyDone, Refused
from obracun.conventions import APPS
from obracun.home import ROOT, Home


def not_initialised() -> Refused:
    place = "The database at DATABASE_URL" if os.environ.get("DATABASE_URL") else f"The home {Home.current().path}"
    return Refused("not-initialised", f"{place} has not been set up: run the `init` command first.")


def require_database() -> None:
    try:
        connection.cursor().close()  # also replaces a kept connection that has died
    except OperationalError as error:
        place = "The database at DATABASE_URL" if os.environ.get("DATABASE_URL") else "The embedded database"
        raise Refused("no-database", f"{place} cannot be reached: {_first_line(error)}.") from None


def database_failed(error: OperationalError) -> Refused:
    """A restart, a full disk or the like, in the middle of a command."""
    advice = "What was committed stands: run the command again to finish"
    return PartlyDone("database-failed", f"The database failed: {_first_line(error)}. {advice}.")


def require_migrated(*, current: bool) -> None:
    """Compares file names only, because Django's own check imports every migration."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT to_regclass('django_migrations')")
        if cursor.fetchone() == (None,):
            raise not_initialised()
        cursor.execute("SELECT app, name FROM django_migrations")
        applied = set(cursor.fetchall())
    shipped = {(app, file.stem) for app in APPS for file in Path(ROOT, app, "migrations").glob("[0-9]*.py")}
    if current and shipped - applied:
        raise Refused("not-migrated", "The database is older than this release: run the `init` command to update it.")


def require_broker() -> None:
    from kombu import Connection
    from kombu.exceptions import KombuError
    from redis import RedisError

    try:
        timeouts = {"socket_connect_timeout": 5, "socket_timeout": 5}
        with Connection(settings.BROKER_URL, transport_options=timeouts) as broker:
            broker.ensure_connection(max_retries=0)
    except (KombuError, RedisError, OSError, ValueError) as error:
        place = "The broker at REDIS_URL" if os.environ.get("REDIS_URL") else "The embedded broker"
        raise Refused("no-broker", f"{place} cannot be reached: {_first_line(error)}.") from None


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0].rstrip(".")
