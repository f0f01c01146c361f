from celery.schedules import crontab

# In the daytime, since it sends SMS. The second turn is for a scheduler that was down in the morning.
SCHEDULE = {"fair-use": {"task": "fairuse.tasks.check_fair_use_today", "schedule": crontab(hour="9,15", minute=0)}}
