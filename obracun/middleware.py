"""What holds for every request."""

from collections.abc import Callable
from urllib.parse import unquote

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse

Handler = Callable[[HttpRequest], HttpResponse]

# No inline script runs and nothing loads from another host. Unfold's Alpine.js compiles its attributes, hence the eval.
CONTENT_SECURITY_POLICY = (
    "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def security_headers(get_response: Handler) -> Handler:
    def add(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        response.setdefault("Permissions-Policy", "camera=(), geolocation=(), microphone=()")
        response.setdefault("Cross-Origin-Resource-Policy", "same-origin")
        return response

    return add


def refuse_null_characters(get_response: Handler) -> Handler:
    """PostgreSQL cannot take one in a query, so it would be a server error on any page that searches."""

    def check(request: HttpRequest) -> HttpResponse:
        is_api = request.path.startswith("/api/")  # which answers in its own format
        if not is_api and "\0" in unquote(request.get_full_path()):
            raise BadRequest("The address holds a null character.")
        return get_response(request)

    return check
