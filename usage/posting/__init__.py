"""The one way in which records and their sums are written: new records, and stored ones that are rated again."""

from usage.posting.posting import Posting

__all__ = ["Posting"]
