"""The Celery application. Apps define tasks with `shared_task` in tasks.py, and their times in schedule.py."""

import os

from celery import Celery
from celery.signals import setup_logging

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "obracun.settings")

app = Celery("obracun")
app.config_from_object("obracun.celery_settings")
app.set_default()  # for the web server's other threads too
app.autodiscover_tasks()


@setup_logging.connect
def keep_our_logging(**details: object) -> None:
    """That a receiver exists tells Celery to leave Django's configuration alone."""
