"""The embedded servers, under real commands."""

import os
import pwd
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import psutil
import pytest

from obracun.home import Home
from obracun.servers import Postgres
from tests.fixtures.processes import Cli, wait_until

WAIT = "import time; print('up', flush=True); time.sleep(120)"


def waiting_command(cli):
    process = cli.start("shell", "--no-imports", "-c", WAIT)
    assert process.stdout.readline() == "up\n", process.stderr.read()
    return process


def server_pid(cli):
    return Postgres(Home(cli.home)).pid()


def test_a_copied_home_works_under_a_long_name_with_spaces_in_a_private_folder(make_cli):
    cli = make_cli("Računi, 100% moji/" + "vrlo dugo ime " * 10)
    cli.home.parent.chmod(0o700)
    assert cli("export", "rejected").stdout.startswith("file,row,")
    assert server_pid(cli) is None
    assert cli.home.parent.stat().st_mode & 0o777 == 0o700
    Home(cli.home).short_path.unlink()


def test_commands_share_a_server_and_the_last_one_out_stops_it(cli):
    first = waiting_command(cli)
    shared = server_pid(cli)
    second = waiting_command(cli)

    os.killpg(first.pid, signal.SIGINT)  # as a terminal sends Ctrl-C
    assert (first.wait(), first.stderr.read()) == (130, "Interrupted.\n")
    assert server_pid(cli) == shared

    second.terminate()
    assert second.wait() == 143
    assert server_pid(cli) is None


def test_the_next_command_adopts_the_server_of_a_killed_one(cli):
    killed = waiting_command(cli)
    killed.kill()
    killed.wait()
    orphan = server_pid(cli)
    heir = waiting_command(cli)
    assert orphan and server_pid(cli) == orphan
    heir.terminate()
    heir.wait()
    assert server_pid(cli) is None


def test_a_commit_survives_the_death_of_the_server(cli):
    with cli.servers():
        cli.sql("INSERT INTO auth_group (name) VALUES ('night shift')")
        server = psutil.Process(server_pid(cli))
        for process in (server, *server.children()):
            process.kill()
        wait_until(lambda: server_pid(cli) is None)
        assert cli.sql("SELECT count(*) FROM auth_group WHERE name = 'night shift'") == [(1,)]
        assert cli.sql("SELECT current_setting('fsync'), current_setting('synchronous_commit')") == [("on", "on")]


@pytest.mark.skipif(os.geteuid() != 0, reason="every other test already runs as an ordinary user")
def test_an_ordinary_user_runs_its_own_server(initialised_home):
    nobody = pwd.getpwnam("nobody")
    with tempfile.TemporaryDirectory(prefix="obracun-test-", dir="/tmp") as folder:
        cli = Cli(Path(folder, "home"))
        cli.options = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": [], "cwd": folder}
        shutil.copytree(initialised_home, cli.home)
        subprocess.run(["chown", "-R", f"{nobody.pw_uid}:{nobody.pw_gid}", folder], check=True)
        cli.environment["PYTHONPATH"] = sysconfig.get_path("purelib")
        for python in (sys.executable, f"/usr/bin/python{sysconfig.get_python_version()}"):
            if subprocess.run(["test", "-x", python, "-a", "-r", cli.program[1]], **cli.options).returncode == 0:
                cli.program[0] = python
                break
        else:
            pytest.skip("this checkout or its Python is closed to other users")
        assert cli("export", "rejected").stdout.startswith("file,row,")
        assert server_pid(cli) is None


@pytest.mark.parametrize(
    ("environment", "message"),
    [
        ({}, "has not been set up: run the `init` command first."),
        ({"DATABASE_URL": "sqlite:///db"}, "DATABASE_URL must look like postgres://"),
        ({"DATABASE_URL": "postgres://:secret@/db?host={home}"}, "The database at DATABASE_URL cannot be reached"),
        ({"REDIS_URL": "amqp://broker"}, "REDIS_URL must look like redis://"),
        ({"OBRACUN_HTTPS": "maybe"}, "OBRACUN_HTTPS must be 1 or 0"),
    ],
)
def test_a_bad_set_up_gets_one_sentence(tmp_path, environment, message):
    cli = Cli(tmp_path, **{name: value.format(home=tmp_path) for name, value in environment.items()})
    errors = cli("export", "rejected", status=1).stderr
    assert message in errors
    assert errors.count("\n") == 1 and "secret" not in errors


def test_https_settings_pass_the_deployment_checks(tmp_path):
    assert "no issues" in Cli(tmp_path)("check", "--deploy", OBRACUN_HTTPS="1").stdout


def test_commands_start_without_the_heavy_libraries(cli):
    imports = cli("export", "rejected", PYTHONPROFILEIMPORTTIME="1").stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "psycopg" in loaded
    assert not loaded & {"celery.app", "phonenumbers", "openpyxl", "typst", "pycrate_core", "rest_framework.views"}
