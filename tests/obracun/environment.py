"""Points the settings at a temporary home. pytest loads this before Django (see `addopts` in pyproject.toml)."""

import os
import shutil
import tempfile

HOME = tempfile.mkdtemp(prefix="obracun-test-")

for name in [name for name in os.environ if name.startswith("OBRACUN_") or name == "REDIS_URL"]:
    del os.environ[name]
os.environ["OBRACUN_HOME"] = HOME


def pytest_unconfigure():
    shutil.rmtree(HOME, ignore_errors=True)
