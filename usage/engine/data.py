"""Prices data. What the network should have blocked costs nothing, uses nothing, and is marked."""

from core.money import to_micros
from usage.engine.plans import Plan
from usage.engine.pools import exempt_part, left_in, take
from usage.engine.rates import Rates, Rule
from usage.engine.surcharging import add_surcharge
from usage.engine.values import MB, PAST_CEILING, THROTTLED, Charge, Draw, Usage, half_up, held

# Marks that say why the whole of a record should have been blocked.
HOME_ONLY_APP, TARIFF_BARRED, LOW_BALANCE, NOT_USED_AT_HOME = "h", "b", "l", "n"


def data_at_home(plan: Plan, rates: Rates, usage: Usage) -> Charge:
    in_bundle = usage.app in plan.apps
    if (rule := rates.rules.get("home-data:app" if in_bundle else "home-data")) is None:
        return held("no-price")
    billed = rule.billed(usage.quantity)
    if in_bundle:
        return Charge(rule.key, billed, billed)
    draws: list[Draw] = []
    pools = plan.uses["home_data"]
    covered = take(pools, billed, draws)
    if covered == billed:
        return Charge(rule.key, billed, covered, 0, draws)
    if pools and plan.blocks_when_spent:
        return Charge(rule.key, billed, covered, 0, draws, blocked=billed - covered)
    net = half_up((billed - covered) * rule.price, MB)
    return Charge(rule.key, billed, covered, net, draws, THROTTLED if pools else "")


def data_abroad(plan: Plan, rates: Rates, usage: Usage, visited: str) -> Charge:
    in_region = visited in rates.region
    rule = _region_rule(plan, rates) if in_region else rates.rules.get("roaming-data")
    if rule is None:
        return held("no-price")
    billed = rule.billed(usage.quantity)
    if mark := _bar(plan, rates, usage, in_region):
        return Charge(rule.key, billed, marks=mark, blocked=billed)
    draws: list[Draw] = []
    covered = take(plan.uses[f"roaming_data {visited}"], billed, draws)
    charge = Charge(rule.key, billed, covered, 0, draws)
    if in_region:
        _on_home_terms(plan, rates, rule, charge, draws)
    elif rates.document.roaming.data_blocked:
        charge.blocked = billed - covered
    else:
        charge.net = half_up((billed - covered) * rule.price, MB)
    return charge


def region_allowance(plan: Plan, rates: Rates) -> int | None:
    """How much more data the policy lets through in the region on home terms. None: it stops nothing."""
    policy, pools = rates.policy, plan.uses["region_data"]
    if policy is None:
        return None
    if not pools:
        return 0 if policy.without_data == "block" else None
    limits = []
    if policy.past_ceiling == "block":
        limits.append(left_in(plan.uses["ceilings"]))
    if policy.allowance_spent == "block" or (policy.allowance_spent == "by-tariff" and plan.blocks_when_spent):
        limits.append(left_in(pools))
    return min(limits, default=None)


def pays_past_allowance(plan: Plan, rates: Rates) -> bool:
    """Where a ceiling stops a line that is billed, a prepaid one goes on and pays."""
    stops_at_ceiling = rates.policy is not None and rates.policy.past_ceiling == "block"
    return plan.payment == "prepaid" and stops_at_ceiling and bool(plan.uses["region_data"])


def _region_rule(plan: Plan, rates: Rates) -> Rule | None:
    surcharged = "data" in plan.surcharges or (pays_past_allowance(plan, rates) and not region_allowance(plan, rates))
    return rates.rules.get("region-data:surcharged" if surcharged else "region-data")


def _bar(plan: Plan, rates: Rates, usage: Usage, in_region: bool) -> str:
    if usage.app in rates.home_only_apps:
        return HOME_ONLY_APP
    if in_region and rates.tariff.region_barred:
        return TARIFF_BARRED
    if plan.payment == "prepaid" and plan.purse:
        terms = rates.document.prepaid
        if terms.first_use_at_home and usage.second < plan.purse.first_at_home:
            return NOT_USED_AT_HOME
        least = terms.region_data_minimum
        if in_region and least and plan.purse.main_at(usage.second) < to_micros(least):
            return LOW_BALANCE
    return ""


def _on_home_terms(plan: Plan, rates: Rates, rule: Rule, charge: Charge, draws: list[Draw]) -> None:
    """The part of a record in the region that no alternative offer has covered."""
    assert rates.policy
    pools, wanted = plan.uses["region_data"], charge.billed - charge.covered
    limit = region_allowance(plan, rates)
    allowed = wanted if limit is None else min(wanted, limit)
    covered = take(pools, allowed, draws)
    past_ceiling = allowed - take(plan.uses["ceilings"], allowed, draws) if pools and rates.policy.past_ceiling else 0
    slowed = allowed - covered
    bought = wanted - allowed if pays_past_allowance(plan, rates) else 0
    paid = bought + (0 if pools and rates.policy.allowance_spent == "throttle-free" else slowed)
    charge.covered += covered
    charge.blocked = wanted - allowed - bought
    charge.net = half_up(paid * rule.price, MB)
    if (pools and slowed) or past_ceiling:
        charge.marks = THROTTLED
    liable = allowed + bought - exempt_part(pools, draws)
    if surcharge := plan.surcharges.get("data"):  # a megabyte is surcharged once, also past the ceiling
        add_surcharge(charge, surcharge, liable, paid, rule.price, MB)
    elif (past_ceiling or bought) and not rates.tariff.surcharge_exempt:
        due = min(past_ceiling + bought, liable)
        add_surcharge(charge, rates.surcharge("data", PAST_CEILING), due, paid, rule.price, MB)
