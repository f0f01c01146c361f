from collections.abc import Iterator
from contextlib import contextmanager

from core.errors import Refused
from partners.models import Endpoint
from subscribers.models import Message
from subscribers.outbox.channels import TIMEOUT_SECONDS, Channel, Send, Undeliverable, require_success, signed

MOST_ATTEMPTS = 32  # about a day


def _send(message: Message) -> None:
    import httpx

    from partners import targets

    endpoint = Endpoint.objects.filter(pk=message.recipient.removeprefix("webhook-"), partner__is_active=True).first()
    if endpoint is None:
        raise Undeliverable("The webhook has been removed.")
    try:
        address = targets.resolve(url := targets.check_url(endpoint.url))
    except Refused as refusal:
        raise Undeliverable(refusal.message) from None
    body, headers = signed(message, endpoint.secret)
    headers["host"] = url.netloc.decode()
    pinned, name = url.copy_with(host=address), {"sni_hostname": url.raw_host.decode()}
    # A redirect is not followed, and the answer's body is not read.
    with (
        httpx.Client(timeout=TIMEOUT_SECONDS, trust_env=False) as client,
        client.stream("POST", pinned, content=body, headers=headers, extensions=name) as response,
    ):
        require_success(response)


@contextmanager
def _connect() -> Iterator[Send]:
    yield _send


CHANNELS = {Message.Channel.WEBHOOK: Channel(lambda: True, _connect, MOST_ATTEMPTS)}
