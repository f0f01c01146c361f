from dataclasses import dataclass

from django.utils.translation import gettext as _

from workbench.places import Place


@dataclass(frozen=True)
class Finding:
    is_error: bool
    code: str
    place: Place
    message: str

    @property
    def severity(self) -> str:
        return _("error") if self.is_error else _("warning")

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.severity, str(self.place), self.message)))


def error(code: str, place: Place, message: str) -> Finding:
    return Finding(True, code, place, message)


def warning(code: str, place: Place, message: str) -> Finding:
    return Finding(False, code, place, message)
