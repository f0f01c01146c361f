from typing import Any

from django.core.management.commands import dbshell
from django.db import connection

from obracun.servers.postgres import client_program


class Command(dbshell.Command):
    help = "Opens the bundled psql on the database."

    def handle(self, **options: Any) -> None:
        type(connection.client).executable_name = str(client_program("psql"))
        super().handle(**options)
