"""The last months of a data set at a glance: what is published, and how unusual it is."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from nowcast_core import robust
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.data.series import TARGET
from nowcast_core.preparation.transforms import (
    USUAL_EXCEPTIONS,
    Ranges,
    adjusted_growth,
    usual_months,
)


def in_use(data: Dataset) -> list[str]:
    """The target, then each block's series."""
    target = [row.series for row in data.table if row.block == TARGET]
    return target + [name for names in data.blocks.values() for name in names]


def _recent(data: Dataset, names: Sequence[str], grid: np.ndarray, months: int) -> pd.DataFrame:
    """(months, series) up to the origin, with a quarter's value in each of its months."""
    end = data.origin - data.first + 1
    rows = np.arange(max(end - months, 0), end)[:, None]
    steps = np.array([data.info(name).step for name in names], int)
    values = grid[rows // steps * steps + steps - 1, np.arange(len(names))]
    return pd.DataFrame(values, [period_label(data.first + row) for row in rows[:, 0]], list(names))


def published(data: Dataset, names: Sequence[str], months: int = 9) -> pd.DataFrame:
    """The ragged edge: whether each series has a figure that covers each of the last months."""
    return _recent(data, names, data.values[:, [data.column(n) for n in names]], months).notna()


def standardised(
    data: Dataset, names: Sequence[str], months: int = 18, exceptional: Ranges = USUAL_EXCEPTIONS
) -> pd.DataFrame:
    """Seasonally adjusted growth over three months, in standard deviations from its usual pace."""
    table = [data.info(name) for name in names]
    usual = usual_months(data.first, len(data.values), exceptional)
    growth = adjusted_growth(data, table, "period", usual)
    monthly = [row.frequency == "M" for row in table]
    pace = np.where(monthly, pd.DataFrame(growth).rolling(3).mean(), growth)
    centre, spread = robust.typical_range(np.where(usual[:, None], pace, np.nan))
    return _recent(data, names, (pace - centre) / np.where(spread > 1e-9, spread, np.nan), months)
