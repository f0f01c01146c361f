"""Celery's settings. The broker only carries tasks: what is pending, and every result, is in the database."""

import warnings

from django.conf import settings

# A task names its own queue, which works throughout Celery 5.
warnings.filterwarnings("ignore", r"\s*The 'queue' task attribute is deprecated")

broker_url = settings.BROKER_URL
broker_connection_retry_on_startup = True
broker_connection_max_retries = None
broker_transport_options = {"visibility_timeout": 6 * 3600}  # longer than any task, or it would be handed out twice
timezone = settings.TIME_ZONE

task_default_queue = "default"
task_ignore_result = True
# Tasks are safe to repeat, so one whose worker dies is simply run again.
task_acks_late = True
task_reject_on_worker_lost = True

worker_prefetch_multiplier = 1
worker_cancel_long_running_tasks_on_connection_loss = False
worker_hijack_root_logger = False
worker_redirect_stdouts = False
