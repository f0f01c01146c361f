"""Adds to each operation's description what `ApiView` does for all of them."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from partners.api.problems import MEDIA_TYPE, ProblemSerializer

PROBLEMS = {
    "400": "The request is malformed; `errors` names the fields.",
    "401": "The key is missing, unknown or revoked.",
    "403": "The key lacks the scope.",
    "404": "There is no such thing among the partner's accounts.",
    "422": "It is well formed, and was refused; `code` says why.",
    "429": "Too many requests: wait for `Retry-After` seconds.",
}
WRITE_PROBLEMS = {
    "409": "It clashes with what is stored, or the idempotency key was used for another request.",
    "413": "The body is too large.",
    "415": "The body is not JSON.",
}


class Schema(AutoSchema):
    def get_operation_id(self) -> str:
        return str(getattr(self.view, self.method.lower()).operation_id)

    def get_description(self) -> str:  # type: ignore[override]
        handler = getattr(self.view, self.method.lower())
        return f"{handler.__doc__ or ''}\n\nScope: `{handler.scope}`.".strip()

    def get_auth(self) -> list[Any]:
        return [{"key": []}]

    def get_override_parameters(self) -> list[Any]:
        about = "A repeat under the same key, within 30 days, returns the first answer and does nothing."
        key = OpenApiParameter("Idempotency-Key", {"type": "string", "maxLength": 255}, "header", description=about)
        return [] if self.method == "GET" else [key]

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(*args, **kwargs):
            content = {MEDIA_TYPE: {"schema": self.resolve_serializer(ProblemSerializer, "response").ref}}
            for status, about in (PROBLEMS | ({} if self.method == "GET" else WRITE_PROBLEMS)).items():
                operation["responses"][status] = {"description": about, "content": content}
        return operation
