"""What people call each field of a price list, and each of its choices."""

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from catalogue.schema.values import Part

# By "Part.field", or by the field alone where every part means the same by it.
LABELS: dict[str, StrOrPromise] = {
    "code": _("Code"),
    "name": _("Name"),
    "section": _("Section of the terms"),
    "price": _("Price"),
    "net": _("Without VAT"),
    "gross": _("With VAT"),
    "countries": _("Countries"),
    "unit": _("Billing unit"),
    "start_date": _("First day"),
    "last_date": _("Last day"),
    # The price list
    "sources": _("Published terms"),
    "valid_from": _("In force from"),
    "vat_percent": _("VAT (%)"),
    "numbering": _("Number plan"),
    "readings": _("Readings"),
    "network_fee": _("Network fee, inside the monthly fee"),
    "longest_suspension_months": _("Longest suspension on request (months)"),
    "contracts": _("Contracts"),
    "domestic": _("Domestic prices"),
    "tariffs": _("Tariffs"),
    "options": _("Options"),
    "fees": _("One-off fees"),
    "facilities": _("Free services"),
    "special_numbers": _("Special numbers"),
    "international": _("International calls"),
    "roaming": _("Roaming"),
    "wb6": _("Western Balkans"),
    "prepaid": _("Prepaid"),
    "home_only": _("Services not offered abroad"),
    "country": _("Home country"),
    "mobile_prefixes": _("Mobile numbers start with"),
    "fixed_prefixes": _("Fixed numbers start with"),
    "own_prefixes": _("The operator's own numbers start with"),
    "min_sms_pool": _("A MIN/SMS allowance is"),
    "setup_fee_due": _("The set-up fee is due"),
    "forwarded_calls": _("A forwarded call is priced"),
    "early_termination": _("Ending a contract early costs"),
    "region_data_minimum": _("Balance needed for data in the region (KM)"),
    "mms_kb": _("An MMS counts as data (kB)"),
    "first_use_at_home": _("A new SIM roams only after use at home"),
    # Prices at home
    "on_net_call": _("Call within the network"),
    "on_net_setup": _("Call set-up within the network"),
    "mobile_call": _("Call to other mobile networks"),
    "fixed_call": _("Call to fixed networks"),
    "off_net_setup": _("Call set-up to other networks"),
    "group_call": _("Call within the group"),
    "favourite_call": _("Call to a favourite number"),
    "on_net_sms": _("SMS within the network"),
    "off_net_sms": _("SMS to other networks"),
    "international_sms": _("SMS abroad"),
    "data": _("Mobile data"),
    "call_unit": _("Billing unit for calls"),
    "data_unit_kb": _("Billing unit for data (kB)"),
    # Allowances
    "included": _("Included"),
    "on_net_units": _("MIN/SMS within the network"),
    "off_net_units": _("MIN/SMS to other networks"),
    "minutes": _("Minutes to all networks"),
    "Included.sms": _("SMS to all networks"),
    "group_minutes": _("Minutes within the group"),
    "group_sms": _("SMS within the group"),
    "favourite_minutes": _("Minutes to favourite numbers"),
    "data_mb": _("Data"),
    "promotional_mb": _("Promotional data"),
    "apps": _("Apps that use no data at home"),
    "ceiling_mb": _("WB6 data ceiling"),
    "region_sms_limit": _("Included SMS usable in the region"),
    "region_data_mb": _("Data for the region only"),
    "region_sms": _("SMS for the region only"),
    "roaming_minutes": _("Minutes in roaming"),
    "roaming_sms": _("SMS in roaming"),
    "roaming_data_mb": _("Data in roaming"),
    "Included.countries": _("Valid in"),
    # Products
    "months": _("Term (months)"),
    "device": _("With a device"),
    "fee": _("Monthly fee"),
    "Option.fee": _("Activation"),
    "family": _("Printed under"),
    "note": _("Note"),
    "payment": _("Payment"),
    "on_sale": _("On sale"),
    "shared": _("One pool for all of an account's lines"),
    "surcharge_exempt": _("Exempt from the fair-use surcharge"),
    "bonus_traffic": _("Bonus traffic, for use at home only"),
    "after_data": _("When the data is spent"),
    "offers": _("Contracts"),
    "rates": _("Own prices"),
    "throttle_kbps": _("Reduced speed (kbit/s)"),
    "region_barred": _("Cannot be used in the region"),
    "always_surcharged": _("Always pays the surcharge in the region"),
    "package": _("Sold as a package of services"),
    "share_sizes_mb": _("Shares that a member can be allotted"),
    "monthly_credit": _("Monthly credit of a hybrid line (KM)"),
    "days": _("Runs for (days)"),
    "Option.tariffs": _("Only with these tariffs"),
    "kind": _("Kind"),
    "on_by_default": _("On for new lines"),
    # Numbers and zones
    "numbers": _("Numbers"),
    "emergency": _("Emergency"),
    "abroad": _("Also abroad"),
    "zones": _("Zones"),
    "networks": _("Networks"),
    "prefixes": _("Calling codes"),
    "rest_of_world": _("And every country not listed elsewhere"),
    "prices": _("Calls to"),
    "destinations": _("Destination zones"),
    "outgoing": _("Outgoing calls"),
    "incoming": _("Incoming calls"),
    "sms": _("SMS"),
    "data_blocked": _("Data without an option is blocked"),
    # The WB6 policy
    "Wb6Policy.countries": _("Countries of the region"),
    "surcharged_data_unit_kb": _("Billing unit for surcharged data (kB)"),
    "setup_fee": _("Set-up fee in the region"),
    "sms_limit": _("Included SMS usable in the region"),
    "sms_past_pool": _("Added to an SMS past the region's pool"),
    "data_source": _("Data in the region comes from"),
    "past_ceiling": _("Past the ceiling"),
    "allowance_spent": _("When the allowance is spent"),
    "without_data": _("A line without included data"),
    "surcharges": _("Fair-use surcharges"),
    "caps": _("Most for price and surcharge together"),
    "general_surcharges": _("Surcharges approved for everyone"),
    "wholesale_caps": _("Regulated wholesale caps"),
    "fair_use": _("Fair use"),
    "call_out": _("Outgoing call"),
    "call_in": _("Incoming call"),
    "approval": _("The regulator's approval"),
    "services": _("Services"),
    "eur_per_mb": _("EUR for a MB"),
    "km_per_eur": _("KM for a EUR"),
    "window_days": _("Days observed"),
    "presence_days": _("Days in the region that prevail"),
    "warning_days": _("Days from warning to surcharge"),
    "dormant_days": _("Silent days of a dormant SIM"),
    "many_sims": _("SIMs used in turn that open a case"),
}

CHOICES: dict[str, dict[str | None, StrOrPromise]] = {
    "min_sms_pool": {"shared": _("one pool, in which an SMS weighs a minute"), "separate": _("that many of each")},
    "setup_fee_due": {"pool-empty": _("only once the allowance is spent"), "always": _("on every call")},
    "forwarded_calls": {"on-net": _("as a call within the network"), "as-dialled": _("as a call to its target")},
    "early_termination": {
        "lesser": _("the lesser of the remaining fees and the benefits received"),
        "remaining-fees": _("the remaining fees"),
        "benefits": _("the benefits received"),
    },
    "payment": {"postpaid": _("postpaid"), "prepaid": _("prepaid"), "hybrid": _("hybrid")},
    "after_data": {"throttle": _("the speed is reduced"), "block": _("data is blocked")},
    "kind": {
        "request": _("on request"),
        "feature": _("included"),
        "forwarding": _("call forwarding"),
        "bar": _("call barring"),
    },
    "networks": {"all": _("all networks"), "fixed": _("fixed networks"), "mobile": _("mobile networks")},
    "setup_fee": {
        "as-dialled": _("what that number bears at home"),
        "off-net": _("the one for other networks"),
        "none": _("not charged"),
    },
    "data_source": {"home-allowance": _("the home allowance"), "own-pool": _("a pool of its own")},
    "past_ceiling": {
        None: _("there are no ceilings"),
        "surcharge": _("the data surcharge is charged"),
        "block": _("data is blocked; prepaid lines pay by the MB"),
    },
    "allowance_spent": {
        "throttle": _("the speed is reduced, at the domestic price"),
        "throttle-free": _("the speed is reduced, free of charge"),
        "block": _("data is blocked"),
        "by-tariff": _("as each tariff says"),
    },
    "without_data": {"domestic-price": _("pays the domestic price"), "block": _("has no data in the region")},
    "services": {"voice": _("calls"), "sms": _("SMS"), "data": _("data")},
}

# What a price is for.
MINUTE, CALL, MESSAGE, MEGABYTE = _("minute"), _("call"), _("message"), _("MB")
MONTHLY, ONCE = _("monthly"), _("one-off")
UNITS: dict[str, StrOrPromise] = {
    **dict.fromkeys(("on_net_call", "mobile_call", "fixed_call", "group_call", "favourite_call"), MINUTE),
    **dict.fromkeys(("call_out", "call_in", "price", "prices"), MINUTE),
    **dict.fromkeys(("on_net_setup", "off_net_setup", "SpecialNumber.price"), CALL),
    **dict.fromkeys(("on_net_sms", "off_net_sms", "international_sms", "sms", "sms_past_pool"), MESSAGE),
    **dict.fromkeys(("fee", "network_fee"), MONTHLY),
    **dict.fromkeys(("Option.fee", "Fee.price"), ONCE),
    "SmsRegion.price": MESSAGE,
    "data": MEGABYTE,
}


def label(part: type[Part], field: str) -> str:
    return str(LABELS.get(f"{part.__name__}.{field}") or LABELS.get(field) or field)


def unit(part: type[Part], field: str) -> str:
    return str(UNITS.get(f"{part.__name__}.{field}") or UNITS.get(field, ""))


def charged_on_gross(part: type[Part], field: str) -> bool:
    """Fees are charged on the figure with VAT, usage on the one without."""
    return field in ("fee", "network_fee") or part.__name__ == "Fee"
