import pytest

from subscribers.models import Account
from tests.fixtures.operator import call


@pytest.fixture
def account(operator, clock):
    """It owes 25.00 for September, due on 25 October, and 28.39 for October, due on 25 November."""
    operator.line(email="a@example.com")
    operator.use(call("2026-10-10", 60, visited="DE", record_id="roaming"))
    for month, day in (("2026-09", "2026-10-03"), ("2026-10", "2026-11-03")):
        clock(day)
        operator.bill(month)
    clock("2026-11-15")
    return Account.objects.get(number="A1")
