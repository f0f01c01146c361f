SCHEDULE = {"resume-trials": {"task": "workbench.tasks.resume_trials", "schedule": 120, "options": {"expires": 60}}}
