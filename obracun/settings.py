"""Django's settings. docs/install.md lists the environment variables; an app adds its own in app_settings.py."""

import os
from contextlib import suppress
from datetime import timedelta

import django_stubs_ext
from django.utils.functional import SimpleLazyObject

from obracun import environment, logs
from obracun.conventions import APPS, app_modules
from obracun.home import IS_CHECKOUT, ROOT, Home
from obracun.staff import theme
from obracun.translations.compiled import compile_stale

django_stubs_ext.monkeypatch()  # lets annotations say ModelAdmin[Line]
# Arrow's own allocator gives memory back after each batch, and faulting it in again is a twentieth of an import.
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")

_home = Home.current()

# Security

DEBUG = environment.flag("OBRACUN_DEBUG")
SECRET_KEY = os.environ.get("OBRACUN_SECRET_KEY") or SimpleLazyObject(_home.secret_key)  # `help` makes no home
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.words("OBRACUN_HOSTS")]

if environment.flag("OBRACUN_HTTPS"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

SESSION_COOKIE_AGE = 12 * 3600
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
CSRF_FAILURE_VIEW = "obracun.staff.errors.stale_form"

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]  # a whole call centre shares one address
AXES_LOCKOUT_CALLABLE = "obracun.staff.errors.locked_out"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_ENABLE_ADMIN = AXES_VERBOSE = False
AXES_SENSITIVE_PARAMETERS = ["code"]
OTP_TOTP_ISSUER = "Obračun"

# The application

INSTALLED_APPS = [
    *reversed(APPS),  # first, so that their commands and translations win over the libraries'
    "unfold.apps.BasicAppConfig",
    "unfold.contrib.filters",
    "unfold.contrib.forms",
    "obracun.apps.StaffSiteConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.postgres",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "obracun.health.health_check",
    "obracun.middleware.security_headers",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "obracun.middleware.refuse_null_characters",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "core.audit.ActorMiddleware",
    "core.events.EventMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "obracun.urls"
UNFOLD = theme.UNFOLD
LOGGING = logs.configuration(environment.log_level(), environment.flag("OBRACUN_LOG_JSON"))

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ROOT / "templates" if IS_CHECKOUT else ROOT / "obracun" / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    },
]

# Data

DATABASES = {"default": environment.database(_home)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
BROKER_URL = environment.broker_url(_home)

STORAGES = {
    "default": {"BACKEND": "core.storage.DatabaseStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
STATIC_URL = "/static/"
MEDIA_URL = "/media/"  # nothing is served there: a stored file goes out through a view that checks permission
WHITENOISE_USE_FINDERS = True  # straight from the packages, so there is no collectstatic step

# Language and time

LANGUAGE_CODE = "bs"
LANGUAGES = [("bs", "Bosanski"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
TIME_ZONE = "Europe/Sarajevo"
USE_TZ = True
FORMAT_MODULE_PATH = "core.formats"
LOCALE_PATHS = [ROOT / "obracun" / "translations" / "libraries"]

if IS_CHECKOUT:
    with suppress(OSError):  # a read-only checkout keeps the translations that it has
        compile_stale(ROOT)

for _module in app_modules("app_settings"):
    globals().update({name: value for name, value in vars(_module).items() if name.isupper()})
