"""A long `in` list finds what Django's own would."""

import pytest

from core.lookups import LONG
from subscribers.models import Account, Ownership

AWKWARD = ['a"b', "a\\b", "a,b", "{a}", "NULL", " a ", "ž%s", "a'b"]


@pytest.fixture
def accounts(db):
    return Account.objects.bulk_create(Account(number=number, name="Primjer") for number in [*AWKWARD, "a", "b"])


def numbers(rows):
    return sorted(rows.values_list("number", flat=True))


@pytest.mark.parametrize("more", [[], [""], [None], [7], ["a\x1eb"], ["a\nb"]])
def test_text_stays_text(accounts, more):
    wanted = [*AWKWARD, *(f"other {place}" for place in range(LONG)), *more]
    assert numbers(Account.objects.filter(number__in=wanted)) == sorted(AWKWARD)
    assert numbers(Account.objects.exclude(number__in=wanted)) == ["a", "b"]


@pytest.mark.parametrize("more", [[], [None], ["0"], [2**63], [-(2**70)]])
@pytest.mark.parametrize("shape", [list, set, dict.fromkeys, iter])
def test_ids_in_any_collection(accounts, shape, more):
    wanted = [accounts[-1].pk, *range(-LONG, 0), *more]
    assert numbers(Account.objects.filter(pk__in=shape(wanted))) == ["b"]
    assert Account.objects.exclude(pk__in=shape(wanted)).count() == len(accounts) - 1


def test_a_relation_takes_ids_as_one_array_and_rows_as_before(operator):
    account = operator.line().ownerships.get().account
    by_ids = Ownership.objects.filter(account__in=[account.pk, *range(-LONG, 0)])
    assert len(by_ids.query.sql_with_params()[1]) == 1
    assert by_ids.get() == Ownership.objects.get(account__in=[account] * LONG)
    assert not Account.objects.exclude(ownerships__account__in=[account.pk] * LONG).exists()
