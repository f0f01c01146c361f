"""The Celery application. Apps define tasks with `shared_task` in tasks.py, and their times in schedule.py."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "obracun.settings")

app = Celery("obracun")
app.config_from_object("obracun.celery_settings")
app.set_default()  # for the web server's other threads too
app.autodiscover_tasks()
