"""The ways out. Each opens a connection and yields a function that delivers one message, or raises."""

import re
import smtplib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qs, unquote, urlsplit

import orjson
from django.conf import settings
from django.core import mail
from django.core.files.storage import default_storage
from django.utils import timezone

from core.extensions import app_modules
from subscribers.models import Message

if TYPE_CHECKING:
    import httpx

TIMEOUT_SECONDS = 10
# The characters on which every SMS centre's default alphabet agrees. Any other makes the message UCS-2.
PLAIN_SMS = re.compile(r"[A-Za-z0-9 \n!\"#%&'()*+,\-./:;<=>?]*")
Send = Callable[[Message], None]


class Undeliverable(Exception):
    """Trying again would not help."""


@dataclass(frozen=True)
class Channel:
    is_configured: Callable[[], bool]
    connect: Callable[[], AbstractContextManager[Send]]
    # Empty: it is tried for as long as it takes.
    most_attempts: int | None = None


def channels() -> dict[str, Channel]:
    """An app adds its own in channels.py, as `CHANNELS`."""
    built_in: dict[str, Channel] = {
        Message.Channel.SMS: Channel(lambda: bool(settings.SMPP_URL), _smpp),
        Message.Channel.EMAIL: Channel(lambda: bool(settings.EMAIL_HOST), _email),
        Message.Channel.NETWORK: Channel(lambda: bool(settings.PROVISIONING_URL), _provisioning),
    }
    return built_in | {name: each for module in app_modules("channels") for name, each in module.CHANNELS.items()}


def message_id(message: Message) -> str:
    """The same on every attempt, so that the receiver can drop a repeat."""
    return f"msg_{message.pk}"


def signed(message: Message, secret: str) -> tuple[bytes, dict[str, str]]:
    """The body and headers of a request by the Standard Webhooks convention."""
    from standardwebhooks import Webhook

    body, now = orjson.dumps(message.payload), timezone.now()
    return body, {
        "content-type": "application/json",
        "webhook-id": message_id(message),
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Webhook(secret).sign(message_id(message), now, body.decode()),
    }


def require_success(response: "httpx.Response") -> None:
    if not response.is_success:
        raise ConnectionError(f"HTTP {response.status_code}")


@contextmanager
def _provisioning() -> Iterator[Send]:
    import httpx

    def send(message: Message) -> None:
        body, headers = signed(message, settings.PROVISIONING_SECRET)
        require_success(client.post(settings.PROVISIONING_URL, content=body, headers=headers))

    with httpx.Client(timeout=TIMEOUT_SECONDS, trust_env=False) as client:
        yield send


@contextmanager
def _email() -> Iterator[Send]:
    def send(message: Message) -> None:
        headers = {"Message-ID": f"<{message_id(message)}@{settings.DEFAULT_FROM_EMAIL.rpartition('@')[2]}>"}
        email = mail.EmailMessage(
            message.subject, message.text, to=[message.recipient], connection=connection, headers=headers
        )
        if message.attachment:
            with default_storage.open(message.attachment) as file:
                email.attach(PurePosixPath(message.attachment).name, file.read())
        try:
            email.send()
        except smtplib.SMTPRecipientsRefused as refusal:
            if all(code >= 500 for code, _reply in refusal.recipients.values()):
                raise Undeliverable(str(refusal)) from None
            raise
        except ValueError as error:  # not an address
            raise Undeliverable(str(error)) from None

    with mail.get_connection(timeout=TIMEOUT_SECONDS) as connection:
        yield send


@contextmanager
def _smpp() -> Iterator[Send]:
    from smpplib import client, consts, gsm

    url = urlsplit(settings.SMPP_URL)
    sender = parse_qs(url.query).get("sender", [""])[0]
    centre = client.Client(url.hostname, url.port or 2775, timeout=TIMEOUT_SECONDS, allow_unknown_opt_params=True)

    def send(message: Message) -> None:
        alphabet = consts.SMPP_ENCODING_DEFAULT if PLAIN_SMS.fullmatch(message.text) else consts.SMPP_ENCODING_ISO10646
        parts, data_coding, esm_class = gsm.make_parts(message.text, alphabet)
        for part in parts:
            centre.send_message(
                source_addr_ton=consts.SMPP_TON_INTL if sender.isdigit() else consts.SMPP_TON_ALNUM,
                source_addr=sender,
                dest_addr_ton=consts.SMPP_TON_INTL,
                dest_addr_npi=consts.SMPP_NPI_ISDN,
                destination_addr=message.recipient,
                short_message=part,
                data_coding=data_coding,
                esm_class=esm_class,
            )
            status = _await_answer(centre).status
            if status == consts.SMPP_ESME_RINVDSTADR:
                raise Undeliverable(consts.DESCRIPTIONS[status])
            if status:
                raise ConnectionError(consts.DESCRIPTIONS.get(status, f"SMPP status {status}"))

    try:
        centre.connect()
        centre.bind_transmitter(system_id=unquote(url.username or ""), password=unquote(url.password or ""))
        yield send
        with suppress(Exception):  # the messages have been accepted
            centre.unbind()
    finally:
        centre.state = consts.SMPP_CLIENT_STATE_OPEN
        centre.disconnect()


def _await_answer(centre: Any) -> Any:
    from smpplib import smpp

    while (pdu := centre.read_pdu()).command not in ("submit_sm_resp", "generic_nack"):
        if pdu.command == "enquire_link":
            answer = smpp.make_pdu("enquire_link_resp", client=centre)
            answer.sequence = pdu.sequence
            centre.send_pdu(answer)
    return pdu
