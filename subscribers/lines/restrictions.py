"""What holds lines back at an instant: their suspensions, and the services that are switched."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from core import sql
from core.periods import local_date


@dataclass(slots=True)
class Restrictions:
    # The reasons.
    suspensions: set[str] = field(default_factory=set)
    # By code. A service that is not here has the price list's default.
    switched: dict[str, bool] = field(default_factory=dict)


def restrictions_of(line_ids: Iterable[int], at: datetime) -> defaultdict[int, Restrictions]:
    found: defaultdict[int, Restrictions] = defaultdict(Restrictions)
    for line, code, is_on in sql.fetch(
        """SELECT line_id, reason, NULL FROM subscribers_suspension
           WHERE line_id = ANY(%(lines)s::bigint[]) AND start_at <= %(at)s AND coalesce(until_at > %(at)s, true)
           UNION ALL SELECT line_id, code, "on" FROM subscribers_facilitysetting
           WHERE line_id = ANY(%(lines)s::bigint[]) AND coalesce(until_date > %(day)s, true)""",
        {"lines": sql.array(line_ids), "at": at, "day": local_date(at)},
    ):
        if is_on is None:
            found[line].suspensions.add(code)
        else:
            found[line].switched[code] = is_on
    return found


def lock_owners_if_free(line_ids: Iterable[int]) -> set[int]:
    """As `lock_owners`, but it waits for nobody. Returns the lines that another transaction holds."""
    found = sql.fetch(
        """WITH owned AS (SELECT line_id, account_id FROM subscribers_ownership WHERE line_id = ANY(%s::bigint[])),
           locked AS MATERIALIZED (
               SELECT id FROM subscribers_account WHERE id = ANY(ARRAY(SELECT account_id FROM owned))
               FOR NO KEY UPDATE SKIP LOCKED
           )
           SELECT line_id FROM owned WHERE account_id NOT IN (TABLE locked)""",
        [sql.array(line_ids)],
    )
    return {line for (line,) in found}
