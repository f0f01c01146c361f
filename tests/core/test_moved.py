"""Released names keep working through the table of moved names."""

import pkgutil
import subprocess
import sys
from importlib import import_module
from unittest import mock

import pytest
from django.contrib.auth.models import Group, Permission
from django.db import connection
from django.urls import reverse

from core import events
from core.models import Event
from core.moved import new_module
from core.moved.table import MODULES, NAMES, PACKAGES
from intake.models import ImportedFile
from obracun.celery import app
from obracun.home import ROOT
from tests.fixtures.migrating import before_migration
from tests.fixtures.operator import call
from usage.posting.rerating import awaiting_rerating

pytestmark = pytest.mark.filterwarnings("ignore:.* has moved to :DeprecationWarning")


def find(module, path):
    value = import_module(module)
    for name in path.split("."):
        value = getattr(value, name)
    return value


def test_every_moved_name_leads_to_its_new_place():
    for old, new in NAMES.items():
        assert find(*old.split(":")) is find(*new.split(":")), old


def test_every_moved_module_has_all_that_its_successor_has():
    for old, new in (MODULES | PACKAGES).items():
        for name, value in vars(import_module(new)).items():
            if callable(value) and not name.startswith("_") and f"{old}:{name}" not in NAMES:
                assert find(old, name) is value, f"{old}.{name}"


def test_a_module_of_a_moved_package_is_not_loaded_twice():
    for old, new in PACKAGES.items():
        for module in pkgutil.iter_modules(import_module(new).__path__):
            assert import_module(f"{old}.{module.name}").__file__ == import_module(f"{new}.{module.name}").__file__
            assert "__file__" not in vars(sys.modules[f"{old}.{module.name}"])


def test_a_program_is_warned_at_its_own_line_and_needs_no_set_up():
    program = "from usage.columns import SCHEMA\nfrom core.cells import numbers\nprint(numbers.parse_amount('1,5', ''))"
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "1.50\n"
    assert "<string>:1: DeprecationWarning: usage.columns has moved to usage.readers.columns." in done.stderr


def test_setting_a_name_on_an_old_path_reaches_the_module(monkeypatch):
    limits = import_module("intake.tables.limits")
    usual = limits.FAULTS
    with mock.patch("core.tables.limits.FAULTS", usual + 1):
        assert usual + 1 == limits.FAULTS
    monkeypatch.setattr("core.tables.limits.FAULTS", usual + 2)
    assert usual + 2 == limits.FAULTS
    monkeypatch.undo()
    assert usual == limits.FAULTS


def test_what_never_existed_is_still_missing():
    assert new_module("usage.nothing") is None
    for name in ("usage.nothing", "core.cells.nothing"):
        with pytest.raises(ModuleNotFoundError):
            import_module(name)


def test_an_event_row_of_an_earlier_release_is_waited_for_and_handled(operator):
    line = operator.line()
    operator.use(call("2026-11-10", 60))
    Event.objects.create(handler="usage.rerating.on_terms_changed", payload={"lines": [line.pk], "since": 0})
    Event.objects.create(handler="usage.network.on_line_changed", payload={"line": line.pk})
    assert awaiting_rerating([line.pk]) == {line.pk}
    events.drain()
    assert not Event.objects.exists()


def test_a_celery_message_of_an_earlier_release_runs(db, monkeypatch):
    ran = []
    monkeypatch.setattr("intake.uploads.import_queued", lambda: ran.append("uploads"))
    app.tasks["core.tasks.import_uploads"].apply(throw=True)
    assert ran == ["uploads"]
    assert {"core.tasks.retry_rejected", "usage.tasks.review_network"} <= app.tasks.keys()


def test_an_old_url_name_still_reverses():
    assert reverse("core:files") == reverse("intake:files") == "/imports/"
    assert [reverse("admin:app_list", args=[app]) for app in ("billing", "network")] == ["/billing/", "/network/"]


def test_a_moved_model_keeps_its_rows_and_an_operators_role_its_permissions(db):
    """Undoes the move's own steps and does them again, inside the test's transaction."""
    file = ImportedFile.objects.create(kind="usage", name="a.csv")
    role = Group.objects.create(name="night shift")
    role.permissions.add(Permission.objects.get(codename="view_importedfile"))
    with before_migration("intake", "0001_tables_from_core"):
        assert role.permissions.get().content_type.app_label == "core"
        assert "core_importedfile" in connection.introspection.table_names()
    assert (role.permissions.get().content_type.app_label, ImportedFile.objects.get()) == ("intake", file)
