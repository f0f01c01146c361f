"""Files that the browser saves and never shows, whatever is in them or in their names."""

import io
import mimetypes
import re
from collections.abc import Iterable, Sequence

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from core.spreadsheets import write_csv, xlsx_bytes

LONGEST_NAME = 120
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def download(content: bytes, filename: str, content_type: str = "") -> HttpResponse:
    name = safe_filename(filename)
    headers = {
        "Content-Type": content_type or mimetypes.guess_type(name)[0] or "application/octet-stream",
        "Content-Disposition": content_disposition_header(True, name),
        "Cache-Control": "private, no-store",
    }
    return HttpResponse(content, headers=headers)


def table_download(name: str, kind: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> HttpResponse:
    """The kind is "csv" or "xlsx", and may come straight from the address."""
    if kind == "xlsx":
        return download(xlsx_bytes(header, rows), f"{name}.xlsx", XLSX)
    if kind != "csv":
        raise Http404
    text = io.StringIO()
    write_csv(text, header, rows)
    # Without the byte order mark, Excel misreads č and đ.
    return download(text.getvalue().encode("utf-8-sig"), f"{name}.csv", "text/csv; charset=utf-8")


def safe_filename(name: str) -> str:
    return re.sub(r"[^\w .()+-]+", "-", name)[-LONGEST_NAME:].strip(" .-") or "download"
