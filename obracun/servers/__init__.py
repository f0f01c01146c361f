"""The embedded PostgreSQL and Valkey, which commands on one home share."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from obracun.home import Home
from obracun.servers.postgres import Postgres
from obracun.servers.valkey import Valkey


@contextmanager
def running(*, database: bool = True, broker: bool = False) -> Iterator[None]:
    """Keep the servers of OBRACUN_HOME up for the length of the block; DATABASE_URL and REDIS_URL replace them."""
    home = Home.current()
    with ExitStack() as stack:
        if database and not os.environ.get("DATABASE_URL"):
            stack.enter_context(Postgres(home).held())
        if broker and not os.environ.get("REDIS_URL"):
            stack.enter_context(Valkey(home).held())
        yield


def revive() -> None:
    """Start again an embedded server that has died. Only for a process that holds both."""
    home = Home.current()
    for variable, server in (("DATABASE_URL", Postgres(home)), ("REDIS_URL", Valkey(home))):
        if not os.environ.get(variable) and server.pid() is None:
            server.revive()
