"""The home: the folder that holds the embedded servers' data and the secret key."""

import hashlib
import os
import re
import secrets
import stat
import tempfile
from dataclasses import dataclass
from pathlib import Path

from core.errors import Refused

ROOT = Path(__file__).resolve().parent.parent
IS_CHECKOUT = (ROOT / "manage.py").is_file() and (ROOT / "obracun" / "bootstrap.py").is_file()

# A socket's whole path must fit in about 100 bytes, and it is written into URLs and libpq's list of hosts.
USABLE_IN_ADDRESS = re.compile(r"[A-Za-z0-9_./-]{1,70}")


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def current(cls) -> "Home":
        if named := os.environ.get("OBRACUN_HOME"):
            return cls(Path(named).expanduser().resolve())
        if IS_CHECKOUT:
            return cls(ROOT / ".home")
        from platformdirs import user_data_path

        return cls(user_data_path("obracun").resolve())

    @property
    def short_path(self) -> Path:
        """A name for the home that is fit for socket addresses: its own, or that of a link to it."""
        if USABLE_IN_ADDRESS.fullmatch(str(self.path)):
            return self.path
        return scratch_path() / hashlib.sha256(os.fsencode(self.path)).hexdigest()[:16]

    def create(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise Refused("bad-home", f"The home {self.path} cannot be used as a folder: {error.strerror}.") from None

    def link(self) -> None:
        if self.short_path != self.path and not (claim(scratch_path()) / self.short_path.name).is_symlink():
            draft = self.short_path.with_suffix(f".{os.getpid()}")
            draft.symlink_to(self.path)
            draft.replace(self.short_path)

    def secret_key(self) -> str:
        file = self.path / "secret-key"
        if not file.exists():
            self.create()
            with tempfile.NamedTemporaryFile("w", dir=self.path) as draft:
                draft.write(secrets.token_urlsafe(50))
                draft.flush()
                os.fsync(draft.fileno())
                try:
                    os.link(draft.name, file)
                except FileExistsError:
                    return file.read_text().strip()  # another process was first, and its key stands
        return file.read_text().strip()


def scratch_path(base: str = "/tmp") -> Path:
    return Path(base if os.access(base, os.W_OK) else tempfile.gettempdir()) / f"obracun-{os.geteuid()}"


def claim(folder: Path) -> Path:
    """Make a folder of ours inside a shared one, refusing one that somebody else put there."""
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid() or found.st_mode & 0o022:
        raise Refused("bad-scratch", f"{folder} is not this user's own folder: remove it and try again.")
    return folder
