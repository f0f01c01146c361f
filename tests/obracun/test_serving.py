"""`serve`, its workers and its scheduler as real processes."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import httpx
import psutil
import pytest

from core.errors import Refused
from obracun.celery import app
from obracun.home import ROOT, Home
from obracun.servers import Postgres, Valkey
from obracun.serving.address import listen
from obracun.serving.background import QUEUES, schedule
from tests.fixtures.processes import wait_until


def serve(cli):
    process = cli.start("serve", "--port", 0)
    address = re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline())
    assert address, process.stderr.read()
    return process, httpx.Client(base_url=address[0], trust_env=False, timeout=60)


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_the_wheel_serves_outside_the_checkout_until_ctrl_c(cli, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    install = ["pip", "install", "-q", "--no-deps", "--no-cache", "--offline", "--python", sys.executable]
    subprocess.run([sys.executable, "-m", "uv", *install, "--target", tmp_path, *tmp_path.glob("*.whl")], check=True)
    cli.program, cli.options = [tmp_path / "bin" / "obracun"], {"cwd": cli.home}
    cli.environment["PYTHONPATH"] = str(tmp_path)
    assert (tmp_path / "catalogue" / "data" / "haloo.yaml").exists()

    process, web = serve(cli)
    assert web.get("/healthz").json() == {"status": "ok", "database": "ok", "broker": "ok"}
    assert "Jednokratni kod" in web.get("/", follow_redirects=True).text
    assert ".ob-card" in web.get("/static/staff/staff.css").text
    family = psutil.Process(process.pid).children(recursive=True)

    os.killpg(process.pid, signal.SIGINT)
    assert (process.communicate(timeout=60), process.returncode) == (("", ""), 0)
    wait_until(lambda: all(map(is_gone, family)), 5)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a process that its parent has died")
def test_serve_revives_what_dies_and_takes_all_with_it_when_killed(cli):
    process, web = serve(cli)
    supervisor, broker, database = psutil.Process(process.pid), Valkey(Home(cli.home)), Postgres(Home(cli.home))

    def schedulers():
        return [child for child in supervisor.children() if not is_gone(child) and "scheduler" in child.cmdline()]

    [scheduler], old_broker = schedulers(), broker.pid()
    scheduler.kill()
    os.kill(old_broker, signal.SIGKILL)
    wait_until(lambda: schedulers() not in ([], [scheduler]) and broker.pid() not in (None, old_broker))
    wait_until(lambda: web.get("/healthz").json()["status"] == "ok")

    family = supervisor.children(recursive=True)
    process.kill()
    wait_until(lambda: all(map(is_gone, family)))
    assert (broker.pid(), database.pid()) == (None, None)


def test_a_child_that_is_still_starting_stops_silently_whatever_a_library_catches(db_cli):
    starting = "import signal\ntry: signal.raise_signal(signal.SIGTERM)\nexcept BaseException: print('went on')"
    stopped = db_cli("shell", "--no-imports", "-c", starting, status=-signal.SIGTERM, OBRACUN_SUPERVISOR="1")
    assert (stopped.stdout, stopped.stderr) == ("", "")


def test_a_task_sent_by_a_command_reaches_a_worker(db_cli, worker):
    send = "from core.tasks import drain_events as t; t.delay(); print(t.app.conf.broker_url)"
    assert db_cli("shell", "--no-imports", "-c", send).stdout.strip() == app.conf.broker_url

    def done():
        answers = app.control.inspect(timeout=0.5, limit=1).stats() or {}
        return [stats["total"] for stats in answers.values() if stats["total"]]

    assert wait_until(done) == [{"core.tasks.drain_events": 1}]
    worker.terminate()
    assert worker.wait(30) == 0


def test_every_scheduled_task_exists_and_every_task_has_a_queue_that_is_served():
    app.loader.import_default_modules()
    assert {entry["task"] for entry in schedule().values()} <= set(app.tasks)
    assert {getattr(task, "queue", None) or "default" for task in app.tasks.values()} <= set(QUEUES)


def test_a_port_in_use_is_refused_in_one_sentence():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(Refused, match=r"Port \d+ is already in use"):
        listen(*taken.getsockname())
    with pytest.raises(Refused, match="from 0 to 65535"):
        listen("127.0.0.1", 70000)
