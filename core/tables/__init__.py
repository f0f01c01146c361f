"""The one reader behind every import: CSV in any common dress, XLSX, and either inside gzip."""

from collections.abc import Mapping
from typing import BinaryIO

from core.tables.delimited import DelimitedTable
from core.tables.header import HeaderFinder
from core.tables.rows import Layout, RowFault, Rows, Table
from core.tables.source import Source

__all__ = ["Layout", "RowFault", "Rows", "Table", "open_table"]


def open_table(file: BinaryIO, layout: Layout, *, mapping: Mapping[str, str] | None = None) -> Table:
    """Find the header in a seekable file, whatever its name. `mapping` gives that file's own title for a column.

    A fault of the whole file raises Refused, here or while iterating, so write nothing before the last row.
    """
    finder = HeaderFinder(layout, mapping or {})
    source = Source(file)
    if source.is_zip:
        from core.tables.workbook import WorkbookTable  # openpyxl takes a while to import

        return WorkbookTable(source, finder)
    return DelimitedTable(source, finder)
