"""A file from the browser: stored, previewed, and once confirmed, imported by any worker."""

import logging
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import BinaryIO, cast

from django.core.files.base import File
from django.core.files.storage import default_storage
from django.db import InterfaceError, OperationalError, transaction
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from core import audit, sql
from core.errors import Refused
from intake.importing import digest_of, import_file, import_kinds, new_receipt, source_name
from intake.models import Upload
from intake.preview import preview_file
from intake.recognition import recognise
from intake.tables import limits
from intake.tables.source import too_large

KEPT = timedelta(days=7)
ATTEMPTS = 3  # a file that takes its worker down is not handed out for ever
LOCK_SPACE = 0x75706C

logger = logging.getLogger(__name__)


def receive(file: File[bytes], kind_code: str, source: str) -> Upload:
    """With no kind, the content decides. A table whose columns we do not know is kept, to be mapped."""
    if file.size > limits.UPLOAD_BYTES:
        raise too_large(limits.UPLOAD_BYTES)
    content = cast(BinaryIO, file.file)
    kind = import_kinds()[kind_code] if kind_code else recognise(content, source_name(source))
    receipt = new_receipt(kind, file.name or "", source)
    preview = {"digest": digest_of(content)} | preview_file(kind, content, receipt.source)
    with transaction.atomic():
        upload = Upload.objects.create(
            kind=kind.code,
            source=receipt.source,
            name=receipt.name,
            stored_name=default_storage.save(f"uploads/{uuid.uuid4().hex}", file),
            size=file.size,
            actor=receipt.actor,
            language=translation.get_language() or "en",
            preview=preview,
        )
        audit.record(gettext_noop("File uploaded"), upload)
    return upload


def preview_again(upload: Upload) -> None:
    """After its source's mapping has changed."""
    with opened(upload) as content:
        upload.preview = {"digest": upload.preview.get("digest", "")} | preview_file(
            import_kinds()[upload.kind], content, upload.source
        )
    upload.save(update_fields=["preview"])


def confirm(upload: Upload) -> None:
    Upload.objects.filter(pk=upload.pk, state=Upload.State.PREVIEW).update(
        state=Upload.State.QUEUED, actor=audit.current_actor()
    )


@transaction.atomic
def discard(upload: Upload) -> None:
    if Upload.objects.filter(pk=upload.pk).exclude(state=Upload.State.QUEUED).delete()[0]:
        default_storage.delete(upload.stored_name)


def import_queued() -> None:
    """One worker at a time, oldest first, so that lines go in before the usage that was uploaded after them."""
    if not sql.fetch("SELECT pg_try_advisory_lock(%s, 0)", [LOCK_SPACE])[0][0]:
        return
    try:
        while upload := Upload.objects.filter(state=Upload.State.QUEUED).order_by("pk").first():
            with translation.override(upload.language), audit.acting_as_user(upload.actor):
                _import(upload)
    finally:
        sql.execute("SELECT pg_advisory_unlock(%s, 0)", [LOCK_SPACE])


def discard_old(now: datetime) -> None:
    for upload in Upload.objects.filter(created_at__lt=now - KEPT):
        discard(upload)


def _import(upload: Upload) -> None:
    upload.attempts += 1
    upload.save(update_fields=["attempts"])
    failed = _("The import failed: the log has the details.")
    try:
        if upload.attempts > ATTEMPTS:
            raise Refused("import-failed", failed)
        with opened(upload) as content:
            upload.receipt = import_file(import_kinds()[upload.kind], content, upload.name, upload.source)
    except Refused as refusal:
        upload.refusal = refusal.message
    except (InterfaceError, OperationalError):  # it stays in the queue
        raise
    except Exception:
        logger.exception("Upload %s could not be imported.", upload.pk)
        upload.refusal = failed
    upload.state = Upload.State.REFUSED if upload.refusal else Upload.State.DONE
    upload.save()
    default_storage.delete(upload.stored_name)


@contextmanager
def opened(upload: Upload) -> Iterator[BinaryIO]:
    with default_storage.open(upload.stored_name) as stored:
        yield cast(BinaryIO, stored.file)
