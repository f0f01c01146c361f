"""/healthz and /metrics, for load balancers and monitors."""

from django.http import HttpRequest, HttpResponse, JsonResponse

from core.errors import Refused
from obracun import readiness
from obracun.metrics import metrics
from obracun.middleware import Handler

PATHS = ("/healthz", "/healthz/")


def health_check(get_response: Handler) -> Handler:
    """A middleware and not a view: probes come by plain HTTP and by IP address, and would be turned away."""

    def answer(request: HttpRequest) -> HttpResponse:
        if request.path == "/metrics":
            return metrics(request)
        return _report() if request.path in PATHS else get_response(request)

    return answer


def _report() -> HttpResponse:
    """Without the broker the site still works and no work is lost, so only the database decides the status code."""
    parts = {}
    for part, require in (("database", readiness.require_database), ("broker", readiness.require_broker)):
        try:
            require()
            parts[part] = "ok"
        except Refused:
            parts[part] = "down"
    status = "down" if parts["database"] == "down" else "degraded" if parts["broker"] == "down" else "ok"
    code = 503 if status == "down" else 200
    return JsonResponse({"status": status, **parts}, status=code, headers={"Cache-Control": "no-store"})
