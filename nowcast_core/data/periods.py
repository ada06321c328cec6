"""Months as integers (year * 12 + month - 1). A quarter or a year is known by its last month."""

import re
from typing import TYPE_CHECKING, Literal

from nowcast_core.messages import InputError

if TYPE_CHECKING:  # The server reads this file before it has time for pandas.
    import pandas as pd

Frequency = Literal["M", "Q", "A"]
MONTHS_IN: dict[str, int] = {"M": 1, "Q": 3, "A": 12}
PANDAS_FREQUENCY: dict[str, str] = {"M": "M", "Q": "Q", "A": "Y"}
_PANDAS_EPOCH = 1970 * 12
_LABEL = re.compile(r"([12][0-9]{3})(?:-(0?[1-9]|1[0-2])|[ -]?[Qq]([1-4]))?")


def parse_period(label: str) -> tuple[int, Frequency]:
    """The last month and the frequency of `2020-09`, `2020Q2` or `2020`."""
    match = _LABEL.fullmatch(str(label).strip())
    if not match:
        raise InputError(
            "'{text}' is not a period. Write it as 2020-09, 2020Q2 or 2020.", text=str(label)
        )
    year, month, quarter = match.groups()
    if month:
        return int(year) * 12 + int(month) - 1, "M"
    return (int(year) * 12 + int(quarter) * 3 - 1, "Q") if quarter else (int(year) * 12 + 11, "A")


def parse_month(label: str) -> int:
    """The month written as `2020-09`."""
    match = _LABEL.fullmatch(str(label).strip())
    if not match or not match.group(2):
        raise InputError("'{text}' is not a month. Write it as 2020-09.", text=str(label))
    return parse_period(label)[0]


def period_label(month: int, frequency: str = "M") -> str:
    """`2020-09`, `2020Q3` or `2020`: the period that holds the month."""
    year, index = divmod(int(month), 12)
    if frequency == "M":
        return f"{year}-{index + 1:02d}"
    return f"{year}Q{index // 3 + 1}" if frequency == "Q" else str(year)


def period_end(month: int, frequency: str) -> int:
    """The last month of the period that holds the month."""
    step = MONTHS_IN[frequency]
    return month // step * step + step - 1


def period_index(first: int, count: int, frequency: str) -> "pd.PeriodIndex":
    """`count` periods in a row, from the one that holds month `first`."""
    import pandas as pd

    start = (first - _PANDAS_EPOCH) // MONTHS_IN[frequency]
    return pd.PeriodIndex.from_ordinals(
        range(start, start + count), freq=PANDAS_FREQUENCY[frequency]
    )


def frequency_of(index: "pd.PeriodIndex") -> Frequency:
    return "M" if index.freqstr[0] == "M" else "Q" if index.freqstr[0] == "Q" else "A"


def last_months(index: "pd.PeriodIndex") -> "pd.Index":
    """The last month of each period."""
    import pandas as pd

    if index.freqstr not in ("M", "Q-DEC", "Y-DEC"):
        index = index.asfreq("M", how="end")
    step = MONTHS_IN[frequency_of(index)]
    return pd.Index(index.asi8 * step + step - 1 + _PANDAS_EPOCH)
