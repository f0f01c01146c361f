SCHEDULE = {
    "deliver-messages": {"task": "subscribers.tasks.deliver_messages", "schedule": 5, "options": {"expires": 30}}
}
