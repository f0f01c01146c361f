"""The partner API, its keys and webhooks."""
