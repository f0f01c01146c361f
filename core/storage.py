"""Django's storage API over PostgreSQL, so that workers on several hosts need no shared disk."""

from datetime import datetime
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from django.core.files.base import File
from django.core.files.storage import Storage
from django.db import IntegrityError, transaction
from django.utils.deconstruct import deconstructible

from core.models import StoredChunk, StoredFile

CHUNK_BYTES = 4 * 1024 * 1024


@deconstructible
class DatabaseStorage(Storage):
    def _open(self, name: str, mode: str = "rb") -> File[Any]:
        content: IO[bytes] = SpooledTemporaryFile(CHUNK_BYTES)  # noqa: SIM115 (the caller closes it)
        for chunk in self._get(name).chunks.order_by("position").values_list("content", flat=True).iterator(1):
            content.write(chunk)
        content.seek(0)
        return File(content, name)

    @transaction.atomic
    def _save(self, name: str, content: File[Any]) -> str:
        try:
            with transaction.atomic():
                stored = StoredFile.objects.create(name=name)
        except IntegrityError:  # someone else took the name a moment ago
            return self._save(self.get_available_name(name), content)
        for position, chunk in enumerate(content.chunks(CHUNK_BYTES)):
            data = chunk.encode() if isinstance(chunk, str) else chunk
            StoredChunk.objects.create(file=stored, position=position, content=data)
            stored.size += len(data)
        stored.save(update_fields=["size"])
        return name

    def delete(self, name: str) -> None:
        StoredFile.objects.filter(name=name).delete()

    def exists(self, name: str) -> bool:
        return StoredFile.objects.filter(name=name).exists()

    def size(self, name: str) -> int:
        return self._get(name).size

    def get_created_time(self, name: str) -> datetime:
        return self._get(name).created_at

    get_modified_time = get_created_time

    def _get(self, name: str) -> StoredFile:
        try:
            return StoredFile.objects.get(name=name)
        except StoredFile.DoesNotExist:
            raise FileNotFoundError(name) from None
