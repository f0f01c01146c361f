"""Where the web server listens."""

import errno
import socket
from argparse import ArgumentParser

from core.errors import Refused

EVERYWHERE = ("0.0.0.0", "::")


def add_address_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: this machine only)")
    parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes any free port")


def listen(host: str, port: int) -> socket.socket:
    """Do this before any slow work, so that a port in use is refused at once."""
    if not 0 <= port <= 65535:
        raise Refused("bad-port", f"The port must be from 0 to 65535, not {port}.", "port")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise Refused("port-in-use", f"Port {port} is already in use: choose another with --port.") from None
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise Refused("bad-address", f"Cannot listen on {host}, port {port}: {reason}.") from None


def host_name(listener: socket.socket) -> str:
    host = listener.getsockname()[0]
    return socket.gethostname() if host in EVERYWHERE else f"[{host}]" if ":" in host else host


def url_of(listener: socket.socket) -> str:
    return f"http://{host_name(listener)}:{listener.getsockname()[1]}/"
