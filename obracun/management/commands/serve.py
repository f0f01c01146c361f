from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand
from django.db import connections

from obracun.serving.address import add_address_arguments, listen, url_of
from obracun.serving.supervisor import Supervisor


class Command(BaseCommand):
    help = "Runs the web server, the workers and the scheduler until Ctrl-C."
    needs_broker = True
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_address_arguments(parser)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        connections.close_all()
        with listen(host, port) as listener, Supervisor() as supervisor:
            supervisor.start_web(listener)
            supervisor.start_workers()
            supervisor.start_scheduler()
            self.stdout.write(f"Obračun is at {url_of(listener)} (Ctrl-C stops it)")
            self.stdout.flush()
            supervisor.watch()
