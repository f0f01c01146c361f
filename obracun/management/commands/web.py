import socket
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from obracun.management.arguments import positive
from obracun.serving.address import add_address_arguments, listen
from obracun.serving.supervisor import follow_supervisor
from obracun.serving.web import WebServer


class Command(BaseCommand):
    help = "Runs the web server alone."
    needs_broker = True
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_address_arguments(parser)
        parser.add_argument("--processes", type=positive, help="default: one for each core, up to four")
        parser.add_argument("--socket", type=int, help=SUPPRESS)  # the supervisor's, already open

    def handle(self, *args: Any, host: str, port: int, processes: int | None, **options: Any) -> None:
        follow_supervisor()
        listener = socket.socket(fileno=options["socket"]) if options["socket"] else listen(host, port)
        WebServer(listener, processes).run()
