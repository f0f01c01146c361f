"""Brings a checkout's .venv in line with requirements.txt. `run` calls this with a bare Python."""

import fcntl
import importlib.util
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PINS = ROOT / "requirements.txt"
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
UV = VENV / "bin" / "uv"
INSTALLED = VENV / "installed.txt"


def succeeds(*command: str | Path) -> bool:
    return subprocess.run(command, stdin=subprocess.DEVNULL).returncode == 0


def pip_install(*arguments: str | Path) -> bool:
    options = ["install", "--quiet", "--disable-pip-version-check", *arguments]
    if importlib.util.find_spec("pip") and succeeds(sys.executable, "-m", "pip", "--python", PYTHON, *options):
        return True
    return succeeds(PYTHON, "-m", "ensurepip") and succeeds(PYTHON, "-m", "pip", *options)


def install() -> bool:
    if not PYTHON.exists():
        venv.create(VENV, symlinks=True, clear=True)
    pin = next(line for line in PINS.read_text().splitlines() if line.startswith("uv=="))
    if not UV.exists() and not pip_install(pin):
        return False
    # uv is many times faster, but only pip knows a mirror or a certificate that is named in pip's configuration.
    return succeeds(UV, "pip", "sync", "--quiet", "--python", PYTHON, PINS) or pip_install("-r", PINS)


def main() -> None:
    fcntl.flock(os.open(ROOT, os.O_RDONLY), fcntl.LOCK_EX)  # two first commands may start at once
    if PYTHON.exists() and INSTALLED.exists() and INSTALLED.read_bytes() == PINS.read_bytes():
        return
    print("Installing Obračun's packages into .venv …", flush=True)
    if not install():
        sys.exit("The packages in requirements.txt could not be installed; the reason is above.")
    shutil.copyfile(PINS, INSTALLED)


if __name__ == "__main__":
    main()
