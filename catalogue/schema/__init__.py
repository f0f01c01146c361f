"""The content of one price-list version, as typed and immutable values.

A version is stored, copied, compared and published whole, so it is one document rather than rows in many tables.
An empty value (None) means that the operator has not published one.
"""

from catalogue.schema.document import PriceListDocument

__all__ = ["PriceListDocument"]
