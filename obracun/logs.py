"""Logs on standard error, as text or as one JSON object a line. Neither says who called whom."""

import json
import logging
import re
from datetime import UTC, datetime
from typing import Any

# Telephone numbers, IMSIs and ICCIDs turn up in addresses and in the database's own error messages.
LONG_NUMBER = re.compile(r"(?<!\d)(?<!\b\d\.)\d{8,}|\b0\d\d[ /-]\d{3}[ -]\d{3,4}\b")
QUOTED_ROW = re.compile(r"^(DETAIL|CONTEXT|LINE \d+): .*$", re.MULTILINE)


def redacted(text: str) -> str:
    return LONG_NUMBER.sub("[number]", QUOTED_ROW.sub(r"\1: [withheld]", text))


class TextFormatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        return redacted(super().format(record))


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": redacted(record.getMessage()),
        }
        if record.exc_info:
            entry["traceback"] = redacted(self.formatException(record.exc_info))
        return json.dumps(entry, ensure_ascii=False)


def configuration(level: str, as_json: bool) -> dict[str, Any]:
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"redacting": {"()": JsonFormatter if as_json else TextFormatter}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "redacting"}},
        "root": {"handlers": ["stderr"], "level": level},
        "loggers": {
            "django": {"handlers": [], "level": level},
            "django.db.backends": {"level": "WARNING"},  # queries carry their values
        },
    }
