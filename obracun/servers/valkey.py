"""The embedded broker. It keeps nothing on disk, since pending work is recorded in the database."""

import signal
import subprocess
from typing import Any

from obracun.servers.builds import valkey_program
from obracun.servers.shared import SharedServer


class Valkey(SharedServer):
    name = "Valkey"
    socket_name = "socket"
    pid_name = "pid"
    stop_signal = signal.SIGTERM

    @property
    def url(self) -> str:
        return f"redis+socket://{self.socket}"

    def launch(self, **options: Any) -> subprocess.Popen[bytes]:
        (self.folder / self.pid_name).unlink(missing_ok=True)
        settings = {"port": "0", "unixsocket": self.socket_name, "pidfile": self.pid_name, "save": ""}
        arguments = [word for name, value in settings.items() for word in (f"--{name}", value)]
        return subprocess.Popen([valkey_program(), *arguments], cwd=self.folder, env={"LC_ALL": "C"}, **options)
