from celery.schedules import crontab

SCHEDULE = {"forget-answers": {"task": "partners.tasks.forget_answers", "schedule": crontab(hour=4, minute=0)}}
