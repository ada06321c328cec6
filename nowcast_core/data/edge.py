"""The as-of month: how far the figures reach, leaving aside those that are known in advance."""

from collections.abc import Callable, Sequence

import numpy as np

from nowcast_core.data.series import TARGET, SeriesInfo

_LEAD = 4
"""Markets' figures can be three months ahead of the statistical office's, but hardly four."""
_FEW = 0.2
"""The largest share of the monthly series that may be taken as known in advance by their lead."""


def counts_days(values: np.ndarray) -> bool:
    """Whether a series is a 0/1 mark, or a count of days that differs from month to month."""
    known = values[~np.isnan(values)]
    if len(known) < 12 or known.min() < 0 or known.max() > 31 or (known % 1).any():
        return False
    return bool(known.max() == 1 or (np.diff(known) != 0).mean() > 0.5)


def as_of_month(
    rows: Sequence[SeriesInfo], ends: Sequence[int | None], values: Callable[[int], np.ndarray]
) -> int:
    """`ends` has the last month of each series with figures; `values` gives one by its place."""
    known = {place: end for place, end in enumerate(ends) if end is not None}
    seen = {place: end for place, end in known.items() if rows[place].form != "event"} or known
    used = {place: end for place, end in seen.items() if rows[place].block} or seen
    latest_first = sorted(used, key=lambda place: -used[place])
    monthly = [place for place in latest_first if rows[place].frequency == "M"]

    while len(monthly) > 1 and rows[monthly[0]].block != TARGET and counts_days(values(monthly[0])):
        del used[monthly.pop(0)]
    for count in range(int(_FEW * len(monthly)), 0, -1):
        leaders = monthly[:count]
        if used[leaders[-1]] - used[monthly[count]] < _LEAD:
            continue
        # A delay in the series table says that a series is late, and not that others are early.
        reach = max(end + rows[place].delay for place, end in used.items() if place not in leaders)
        if used[leaders[-1]] - reach >= _LEAD and all(rows[p].block != TARGET for p in leaders):
            used = {place: end for place, end in used.items() if place not in leaders}
            monthly = monthly[count:]
            break

    def under_way(place: int) -> bool:
        """A quarter's survey or a year's plan is dated at the end of a period that is not over."""
        row = rows[place]
        start = used[place] - row.step + 1
        return row.block != TARGET and bool(monthly) and start <= used[monthly[0]] < used[place]

    return max(end for place, end in used.items() if not under_way(place))
