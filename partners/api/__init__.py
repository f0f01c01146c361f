"""The partner API, version 1. Its views call the same operations as the staff site."""
