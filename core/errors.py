"""The one kind of failure that users are meant to see."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Refused(Exception):
    """An operation declined its input and changed nothing.

    `code` is stable, for programs; `message` is one sentence that names the cause; `field` is the input at fault.
    """

    def __init__(self, code: str, message: "StrOrPromise", field: str = "") -> None:
        super().__init__(code, message, field)
        self.code = code
        self.message = str(message)
        self.field = field

    def __str__(self) -> str:
        return self.message


class PartlyDone(Refused):
    """Some of the work stands, and running the operation again finishes it."""
