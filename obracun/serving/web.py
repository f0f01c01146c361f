"""The web server: gunicorn, on a socket that is already open."""

import gc
import os
import socket
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connections
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication

from obracun.serving.address import host_name

THREADS = 4


class WebServer(BaseApplication):
    def __init__(self, listener: socket.socket, processes: int | None) -> None:
        settings.ALLOWED_HOSTS.append(host_name(listener))
        self.options = {
            "bind": f"fd://{listener.detach()}",
            "workers": processes or min(os.cpu_count() or 1, 4),
            "worker_class": "gthread",
            "threads": THREADS,
            "timeout": 120,
            "graceful_timeout": 5,
            "preload_app": True,
            "control_socket_disable": True,
            "logconfig_dict": settings.LOGGING | {"loggers": {"gunicorn.error": {"level": "WARNING"}}},
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            if name in self.cfg.settings:
                self.cfg.set(name, value)

    def load(self) -> Any:
        application = get_wsgi_application()
        get_resolver().check()  # imports every page once, before the processes fork
        connections.close_all()
        gc.freeze()  # or every so often a request waits while all of that is searched for garbage
        return application
