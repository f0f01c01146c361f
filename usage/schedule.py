SCHEDULE = {
    "resume-parcels": {"task": "usage.tasks.resume_parcels", "schedule": 60, "options": {"expires": 60}},
    "review-network": {"task": "usage.tasks.review_network", "schedule": 60, "options": {"expires": 60}},
}
